// Prints a line for each event that HepMC3's LHEF reader finds in a file: its weight of the id
// given after the file, or else its nominal one.
#include <HepMC3/LHEF.h>

#include <iomanip>
#include <iostream>

int main(int count, char** arguments) {
    LHEF::Reader reader(arguments[1]);
    while (reader.readEvent()) {
        double weight = reader.hepeup.XWGTUP;
        for (const auto& named : reader.hepeup.namedweights) {
            if (count > 2 && named.name == arguments[2]) weight = named.weights[0];
        }
        std::cout << std::setprecision(12) << weight << '\n';
    }
}
