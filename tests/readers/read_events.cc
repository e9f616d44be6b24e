// Prints how many events HepMC3's LHEF reader finds in a file.
#include <HepMC3/LHEF.h>

#include <iostream>

int main(int, char** arguments) {
    LHEF::Reader reader(arguments[1]);
    long count = 0;
    while (reader.readEvent()) ++count;
    std::cout << count << '\n';
}
