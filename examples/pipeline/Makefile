# Splits a file, crafts the parts, merges them and measures the result. Safe under make -j: polcraft gives
# an output its name only once it is whole. Run `make clean` after changing a variable.

INPUT  ?= ../../data/ttbar_sm.lhe.gz
SPINS  ?= --spin t=-k --spin tbar=+k --seed 1
TARGET ?= t,tbar
PARTS  ?= 4

NUMBERS := $(shell seq 0 $$(($(PARTS) - 1)))

.DELETE_ON_ERROR:

out/measured.json: out/polarised.lhe.gz
	polcraft measure $< --target $(TARGET) --json > $@.new && mv $@.new $@

out/polarised.lhe.gz: $(NUMBERS:%=out/crafted%.lhe.gz)
	polcraft merge $^ -o $@

out/crafted%.lhe.gz: out/parts.json
	polcraft craft out/part$*.lhe.gz -o $@ $(SPINS) --threads 1

# The report gets its name after all parts, so it stands for them.
out/parts.json: $(INPUT) | out
	polcraft split $< -o out/part{}.lhe.gz --parts $(PARTS) --report $@

out:
	mkdir -p $@

.PHONY: clean
clean:
	rm -rf out
