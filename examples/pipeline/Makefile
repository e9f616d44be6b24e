# Crafts a file in ranges, merges them and measures the result. Safe under make -j: polcraft gives
# an output its name only once it is whole. Run `make clean` after changing a variable.

INPUT  ?= ../../data/ttbar_sm.lhe.gz
SPINS  ?= --spin t=-k --spin tbar=+k --seed 1
TARGET ?= t,tbar
PARTS  ?= 0 1 2 3
SIZE   ?= 1000

.DELETE_ON_ERROR:

out/measured.json: out/polarised.lhe.gz
	polcraft measure $< --target $(TARGET) --json > $@.new && mv $@.new $@

out/polarised.lhe.gz: $(PARTS:%=out/part%.lhe.gz)
	polcraft merge $^ -o $@

out/part%.lhe.gz: $(INPUT) | out
	polcraft craft $< -o $@ $(SPINS) --skip $$(($* * $(SIZE))) --take $(SIZE) --threads 1

out:
	mkdir -p $@

.PHONY: clean
clean:
	rm -rf out
