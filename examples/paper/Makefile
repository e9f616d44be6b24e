# The paper's two figures and three tables, from one SM top-pair file. Needs polcraft and python3.
#
#   make                                                   about a minute
#   make INPUT=big.lhe.gz EVENTS=1000000 OUT=/scratch/car   the paper's size; 11 GB of samples

INPUT     ?= ../../data/ttbar_sm.lhe.gz
# For the figures: tops of helicity -1 from a generator with spin projectors. May be left empty.
PROJECTED ?= ../../data/ttbar_helicity_LL.lhe.gz
# At least this many in each sample.
EVENTS    ?= 60000
OUT       ?= out
POLCRAFT  ?= polcraft
FIT       ?= --target t,tbar --min-pt 30

AXES   := k r n
STATES := LL LR RL RR
# L is against and R along the common axis, for the antitop too.
signs.LL := - -
signs.LR := - +
signs.RL := + -
signs.RR := + +

# Templates for the fit and for the interference term have polarised production; `kept` ones do not.
ROLES             := fit sm kept
production.fit    := lo
production.sm     := lo
production.kept   := keep

SAMPLES := data sm $(foreach r,$(ROLES),$(foreach a,$(AXES),$(STATES:%=$r-$a-%)))
# A sample's seed is its place in that list, so no two share one.
seed     = $(shell printf '%s\n' $(SAMPLES) | grep -nx -- $1 | cut -d: -f1)
part     = $(word $1,$(subst -, ,$2))
spin     = --spin $1=$(word $2,$(signs.$(call part,3,$3)))$(call part,2,$3)
request  = $(if $(filter data sm,$1),--spin t$(comma)tbar=sm,$(call spin,t,1,$1) \
           $(call spin,tbar,2,$1) --production $(production.$(call part,1,$1)))
files    = $(STATES:%=$(OUT)/$1-$2-%.lhe.gz)
named    = $(foreach s,$(STATES),$1 $s=$(OUT)/$2-$3-$s.lhe.gz)
comma   := ,

# Results depend on these files, whose names change with the settings.
stamp        = $(OUT)/settings-$1-$(firstword $(shell echo $2 | cksum))
SETTINGS     := $(call stamp,samples,$(INPUT) $(PROJECTED) $(EVENTS))
FIT_SETTINGS := $(call stamp,fit,$(FIT))

.DELETE_ON_ERROR:
.PRECIOUS: $(OUT)/%.lhe.gz $(OUT)/crafted-%.svg
.SECONDEXPANSION:

.PHONY: all clean
all: $(OUT)/tables.md $(OUT)/figure1.svg $(OUT)/figure2.svg

$(SETTINGS) $(FIT_SETTINGS):
	mkdir -p $(OUT) && rm -f $(OUT)/settings-$(call part,2,$(@F))-* && touch $@

# A run with one copy shows how many copies give enough events.
$(OUT)/%.lhe.gz: $(INPUT) $(SETTINGS)
	copies=$$($(POLCRAFT) craft $< -o /dev/null $(call request,$*) -q --report - | \
	    python3 -c 'import json, sys; print(-(-$(EVENTS) // json.load(sys.stdin)["events_written"]))') && \
	$(POLCRAFT) craft $< -o $@ $(call request,$*) --copies $$copies --seed $(call seed,$*) \
	    --report $(OUT)/$*.report.json -q

# $(call fit,ROLE): fits the first prerequisite with that role's templates.
fit = $(POLCRAFT) fit $< $(FIT) --axis $* $(call named,--template,$1,$*) --sm $(OUT)/sm.lhe.gz \
      $(call named,--sm-template,sm,$*) --plot $(@:.json=.svg) --json > $@
interference = $(OUT)/sm.lhe.gz $(call files,sm,$1) $(FIT_SETTINGS)

$(OUT)/pseudodata-%.json: $(OUT)/data.lhe.gz $$(call files,fit,$$*) $$(call interference,$$*)
	$(call fit,fit)

$(OUT)/generator-%.json: $(INPUT) $$(call files,fit,$$*) $$(call interference,$$*)
	$(call fit,fit)

$(OUT)/biased-%.json: $(OUT)/data.lhe.gz $$(call files,kept,$$*) $$(call interference,$$*)
	$(call fit,kept)

$(OUT)/tables.md: tables.py $(foreach f,pseudodata generator biased,$(AXES:%=$(OUT)/$f-%.json))
	python3 $< $(OUT) > $@

$(OUT)/crafted-%.svg: $(OUT)/kept-%-LR.lhe.gz
	$(POLCRAFT) measure $< --target t --plot $@

$(OUT)/projected.svg: $(PROJECTED) $(SETTINGS)
	$(POLCRAFT) measure $< --target t --plot $@

PROJECTED_PLOT  := $(if $(PROJECTED),$(OUT)/projected.svg)
PROJECTED_PANEL := $(if $(PROJECTED),'Spin projector: spin against K=$(PROJECTED_PLOT)')
panel = 'Crafted: spin against $1=$(OUT)/crafted-$2.svg'

$(OUT)/figure1.svg: figure.py $(PROJECTED_PLOT) $(OUT)/crafted-k.svg
	python3 $< cosine $(PROJECTED_PANEL) $(call panel,K,k) > $@

$(OUT)/figure2.svg: figure.py $(PROJECTED_PLOT) $(AXES:%=$(OUT)/crafted-%.svg)
	python3 $< map $(PROJECTED_PANEL) $(call panel,K,k) $(call panel,R,r) $(call panel,N,n) > $@

clean:
	rm -f $(SAMPLES:%=$(OUT)/%.lhe.gz) $(SAMPLES:%=$(OUT)/%.report.json) $(OUT)/settings-* \
	    $(foreach f,pseudodata generator biased crafted,$(OUT)/$f-[krn].*) \
	    $(OUT)/projected.svg $(OUT)/figure[12].svg $(OUT)/tables.md
