# The figures of the five papers, each drawn from a config by a pipeline of subcommands. docs/gallery.md lists them.
#   make -j figures          make -j figures-dear          make out/figures/hisada-04.png
# A file is made again when its config, model or data change. After a change to the program, remove out/figures.

FIG := out/figures
RUN := $(FIG)/data
CFG := configs/figures
SS = $(BIN)/synthseis

FIGURES := $(addprefix bouchon-,02 04 05 06b 07) \
           $(addprefix hisada-,03 04 05 06 07 08 09 10 11 12) \
           $(addprefix panza-,03 06 08 09 10 12 13 14 15 17 19 irpi) \
           $(addprefix feskova-,02 03 04 05 06 08) \
           $(addprefix lokchtanov-,caustic-rays caustic basin-rays basin-field basin)

.PHONY: figures figures-dear figure-files gallery
# A bare -j would start some forty pipelines at once and fill the memory, so it becomes one job a core.
figures: | $(READY)
	@$(MAKE) --no-print-directory $(if $(filter -j,$(MAKEFLAGS)),-j$$(nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)) figure-files
figure-files: $(FIGURES:%=$(FIG)/%.png) $(FIG)/feskova-errors.csv
figures-dear: $(FIG)/feskova-07.png $(FIG)/feskova-09.png $(FIG)/feskova-errors-dear.csv

$(FIG)/%: SHELL := bash -e -o pipefail

# $(call config,NAME) is NAME.toml, then the files that it names.
config = $1.toml $(addprefix $(dir $1),$(shell sed -nE 's/^(file|grid|map) = "([^"]*)".*/\2/p' $1.toml))

# Bouchon

$(FIG)/bouchon-02.png: $(call config,$(CFG)/bouchon-garvin) $(CFG)/bouchon-garvin.csv | $(READY)
	$(SS) dwn $< | $(SS) plot $(CFG)/bouchon-garvin.csv - --label "Garvin's closed form" --label dwn --components ZN \
	  --size 9 5 --title "Bouchon, Fig. 2: a buried line explosion; R/vp is 1 s" -o $@

$(RUN)/bouchon-cartesian.tar: $(call config,$(CFG)/bouchon-schemes) | $(READY)
	$(SS) dwn $< --set dwn.scheme=cartesian -o $@
$(FIG)/bouchon-04.png: $(call config,$(CFG)/bouchon-schemes) $(RUN)/bouchon-cartesian.tar
	$(SS) dwn $< | $(SS) plot - $(RUN)/bouchon-cartesian.tar --label "k" --label "(kx, ky)" --components ZR \
	  --gain 0.6 --size 10 5.5 --title "Bouchon, Fig. 4: two ways to discretize the wavenumber" -o $@

$(FIG)/bouchon-05.png: $(call config,$(CFG)/bouchon-regional) | $(READY)
	$(SS) dwn $< | $(SS) filter --bandpass 1 4 | $(SS) plot --components Z --reduce 8 --gain 0.7 --size 10 5.5 \
	  --title "Bouchon, Fig. 5: a small earthquake, 1 to 4 Hz" -o $@

$(FIG)/bouchon-06b.png: $(call config,configs/borehole-open) | $(READY)
	$(SS) dwn $< | $(SS) plot --gain 0.7 --size 9 5.5 --title "Bouchon, Fig. 6b: an acoustic log in limestone" -o $@

$(RUN)/izmit.tar: $(call config,configs/izmit) | $(READY)
	$(SS) dwn $< --set receivers= --set time.duration=60 -o $@
$(FIG)/bouchon-07.png: $(RUN)/izmit.tar
	$(SS) filter $< --differentiate | $(SS) plot $< - --stack --label displacement --label velocity \
	  --title "Bouchon, Fig. 7: the Izmit earthquake" -o $@

# Hisada: ω = 1 rad/s

INTEGRAND := --frequency 0.159155 --emit integrand --max-wavenumber

$(FIG)/hisada-03.png: $(call config,$(CFG)/hisada-surface) | $(READY)
	$(SS) greens $< $(INTEGRAND) 10 --set receivers.depths=0,0.1 --set receivers.names=0m,100m \
	  | $(SS) plot --components V2z --title "Hisada, Fig. 3: displacement, source on the surface" -o $@
$(FIG)/hisada-04.png: $(call config,$(CFG)/hisada-surface) | $(READY)
	$(SS) greens $< $(INTEGRAND) 20 | $(SS) plot --components V4z --title "Hisada, Fig. 4: stress, source on the surface" -o $@
$(FIG)/hisada-05.png: $(call config,$(CFG)/hisada-middle) | $(READY)
	$(SS) greens $< $(INTEGRAND) 20 | $(SS) plot --components V4x --title "Hisada, Fig. 5: stress, source at 500 m" -o $@
$(FIG)/hisada-06.png: $(call config,$(CFG)/hisada-near-interface) | $(READY)
	$(SS) greens $< $(INTEGRAND) 60 --set receivers.depths=0.95,1.05 --set receivers.names=950m,1050m \
	  | $(SS) plot --components V1x --title "Hisada, Fig. 6: displacement, source 50 m above an interface" -o $@
$(FIG)/hisada-07.png: $(call config,$(CFG)/hisada-near-interface) | $(READY)
	$(SS) greens $< $(INTEGRAND) 120 \
	  | $(SS) plot --components V4x --title "Hisada, Fig. 7: stress, source 50 m above an interface" -o $@
$(FIG)/hisada-08.png: $(call config,$(CFG)/hisada-interface) | $(READY)
	$(SS) greens $< $(INTEGRAND) 20 | $(SS) plot --components V3x --size 9.5 5 --title "Hisada, Fig. 8: stress, source on an interface" -o $@
$(FIG)/hisada-09.png: $(call config,$(CFG)/hisada-middle) | $(READY)
	$(SS) greens $< $(INTEGRAND) 20 --set source.force=0,0,1 \
	  | $(SS) plot --components ud,integrand --title "Hisada, Fig. 9: displacement from a vertical force at 500 m" -o $@
$(FIG)/hisada-10.png: $(call config,$(CFG)/hisada-middle) | $(READY)
	$(SS) greens $< $(INTEGRAND) 20 --set source.force=0,0,1 \
	  | $(SS) plot --components sdd,integrand --title "Hisada, Fig. 10: stress from a vertical force at 500 m" -o $@
$(FIG)/hisada-11.png: $(call config,$(CFG)/hisada-middle) | $(READY)
	$(SS) greens $< $(INTEGRAND) 20 --set receivers.depths=0.5 --set 'receivers.names=["500m"]' \
	  | $(SS) plot --components un,ue,ud,snd,sed,sdd,integral --title "Hisada, Fig. 11: convergence at equal depths" -o $@
$(FIG)/hisada-12.png: $(call config,$(CFG)/hisada-middle) | $(READY)
	$(SS) greens $< $(INTEGRAND) 20 --set receivers.depths=0.55 --set 'receivers.names=["550m"]' \
	  | $(SS) plot --components un,ue,ud,snd,sed,sdd,integral --title "Hisada, Fig. 12: convergence at depths 50 m apart" -o $@

# Panza

POWER_LAW := --emit dispersion --set model.attenuation=power-law --set model.q_exponent
$(FIG)/panza-03.png: $(call config,$(CFG)/panza-absorption) | $(READY)
	$(SS) modes $< $(POWER_LAW)=-0.3 -o $(RUN)/q-falling.csv
	$(SS) modes $< --emit dispersion -o $(RUN)/q-constant.csv
	$(SS) modes $< $(POWER_LAW)=0.3 | $(SS) plot $(RUN)/q-{falling,constant}.csv - --label "γ = −0.3" --label "γ = 0" \
	  --label "γ = 0.3" --title "Panza, Fig. 3: dispersion for Q = 100 (f / 1 Hz)^γ" -o $@

$(RUN)/hankel.csv: $(call config,$(CFG)/panza-hankel) | $(READY)
	$(SS) greens $< --frequency 0.2387324 -o $@
$(FIG)/panza-06.png: $(call config,$(CFG)/panza-far-field) $(RUN)/hankel.csv
	$(SS) beams $< --frequency 0.2387324 | $(SS) plot $(RUN)/hankel.csv - --label "−(i/4) H₀⁽²⁾(kr)" --label "first term" \
	  --components p --title "Panza, Fig. 6: the far-field form; k is 1/km" -o $@

# Modes are found once for each model, with a period long enough for its sediments to stop ringing.
LONG_SET := --emit modes --set time.duration=400
BORREGO := $(call config,$(CFG)/panza-borrego)
BORN := --set model.file=../../models/born.txt
UNIT_SOURCE := --set source.2= --set source.moment=1e-7
$(RUN)/born.npz: $(BORREGO) models/born.txt | $(READY)
	$(SS) modes $< $(BORN) $(LONG_SET) -o $@
$(RUN)/bory.npz: $(BORREGO) | $(READY)
	$(SS) modes $< $(LONG_SET) -o $@
$(FIG)/panza-08.png: $(BORREGO) $(RUN)/born.npz $(RUN)/bory.npz
	$(SS) modes $< $(RUN)/born.npz $(BORN) $(UNIT_SOURCE) --set source.stf= --set source.depth=8 -o $(RUN)/borrego-8a.tar
	$(SS) modes $< $(RUN)/born.npz $(BORN) $(UNIT_SOURCE) --set source.stf= -o $(RUN)/borrego-8b.tar
	$(SS) modes $< $(RUN)/born.npz $(BORN) $(UNIT_SOURCE) --set source.stf.duration=2 -o $(RUN)/borrego-8c.tar
	$(SS) modes $< $(RUN)/bory.npz $(UNIT_SOURCE) -o $(RUN)/borrego-8d.tar
	$(SS) plot $(RUN)/borrego-8{a,b,c,d}.tar --stack --components R --label "a) BORN, 8 km, step" \
	  --label "b) BORN, 4.5 km, step" --label "c) BORN, 4.5 km, 2 s" --label "d) BORY, 4.5 km, 3 s" \
	  --title "Panza, Fig. 8: Borrego Mountain at El Centro, 1 dyne·cm" -o $@

BORREGO_PARTS := $(RUN)/borrego-deep.tar $(RUN)/borrego-shallow.tar $(RUN)/borrego-sum.tar
BORREGO_ROWS := --stack --scale true --label "a) 8 km, 1 s, 6 s late" --label "b) 4.5 km, 3 s" --label "c) sum"
$(RUN)/borrego-sum.tar: KEEP :=
$(RUN)/borrego-deep.tar: KEEP := --set source.1=
$(RUN)/borrego-shallow.tar: KEEP := --set source.2=
$(BORREGO_PARTS): $(BORREGO) $(RUN)/bory.npz
	$(SS) modes $< $(RUN)/bory.npz $(KEEP) -o $@
$(FIG)/panza-09.png: $(BORREGO_PARTS)
	$(SS) plot $^ $(BORREGO_ROWS) --components R --title "Panza, Fig. 9: Borrego Mountain, two sources, radial" -o $@
$(FIG)/panza-10.png: $(BORREGO_PARTS)
	$(SS) plot $^ $(BORREGO_ROWS) --components Z --title "Panza, Fig. 10: Borrego Mountain, two sources, vertical" -o $@

BRAWLEY := $(call config,$(CFG)/panza-brawley)
$(RUN)/braw.npz: $(BRAWLEY) | $(READY)
	$(SS) modes $< $(LONG_SET) -o $@
$(FIG)/panza-12.png $(FIG)/panza-14.png: STATION := --set receiver.2=
$(FIG)/panza-13.png $(FIG)/panza-15.png: STATION := --set receiver.1=
$(FIG)/panza-12.png $(FIG)/panza-13.png: SOURCES :=
$(FIG)/panza-14.png $(FIG)/panza-15.png: SOURCES := --set source.1.north=0 --set source.1.east=0 --set source.3.dip=90
$(FIG)/panza-12.png: TITLE := El Centro
$(FIG)/panza-13.png: TITLE := Imperial Valley College
$(FIG)/panza-14.png: TITLE := El Centro, one epicentre
$(FIG)/panza-15.png: TITLE := Imperial Valley College, one epicentre
$(FIG)/panza-12.png $(FIG)/panza-13.png $(FIG)/panza-14.png $(FIG)/panza-15.png: $(FIG)/panza-%.png: $(BRAWLEY) $(RUN)/braw.npz
	$(SS) modes $< $(RUN)/braw.npz $(STATION) $(SOURCES) --set source.3= --set source.2= -o $(RUN)/brawley-$*a.tar
	$(SS) modes $< $(RUN)/braw.npz $(STATION) $(SOURCES) --set source.3= --set source.1= -o $(RUN)/brawley-$*b.tar
	$(SS) modes $< $(RUN)/braw.npz $(STATION) $(SOURCES) --set source.2= --set source.1= -o $(RUN)/brawley-$*c.tar
	$(SS) modes $< $(RUN)/braw.npz $(STATION) $(SOURCES) -o $(RUN)/brawley-$*d.tar
	$(SS) plot $(RUN)/brawley-$*{a,b,c,d}.tar --stack --scale true --components R --label "a) 3.5 km" \
	  --label "b) 7 km, 14.3 s late" --label "c) 3.5 km, 17 s late" --label "d) sum" \
	  --title "Panza, Fig. $*: Brawley at $(TITLE)" -o $@

IRPI := $(call config,$(CFG)/panza-irpi)
$(RUN)/irpi.npz: $(IRPI) | $(READY)
	$(SS) modes $< --emit modes --set time.duration=150 -o $@
$(RUN)/irpi.tar: $(IRPI) $(RUN)/irpi.npz
	$(SS) modes $< $(RUN)/irpi.npz -o $@
$(RUN)/irpinia.tar: $(call config,$(CFG)/panza-irpinia) $(RUN)/irpi.npz
	$(SS) modes $< $(RUN)/irpi.npz | $(SS) filter --lowpass 4 --corners 2 --zerophase -o $@
$(FIG)/panza-17.png: $(RUN)/irpi.tar
	$(SS) plot $< --traces --components Z --title "Panza, Fig. 17: acceleration in IRPI, 1 dyne·cm" -o $@
$(FIG)/panza-19.png: $(RUN)/irpinia.tar
	$(SS) plot $< --traces --components ZR --size 11 6 --title "Panza, Fig. 19: acceleration from the Irpinia earthquake" -o $@
$(FIG)/panza-irpi.png: $(call config,configs/modes-irpinia) | $(READY)
	$(SS) modes $< --set model.attenuation=none --emit dispersion \
	  | $(SS) plot --size 11 7.5 --title "Panza: every mode of IRPI to 10 Hz, without loss" -o $@

# Feskova et al. The 3-D answer is dwn in flat layers, and else the exact 2.5-D sum on the paper's grid.

FLAT := uniform channel
CURVED := lens basin
GRID := --set fd2d.spacing=0.5
FACTORS := sigma traced straight
converted = $(FACTORS:%=$(RUN)/feskova-$1-%.tar)

define feskova_setting
$(RUN)/feskova-$1-line.tar: $(call config,configs/feskova-$1) | $(READY)
	$(SS) fd2d $$< $(if $(filter $1,$(CURVED)),$(GRID)) -o $$@
$(RUN)/feskova-$1-point.tar: $(call config,configs/feskova-$1) | $(READY)
	$(SS) $(if $(filter $1,$(CURVED)),fd2d $$< $(GRID) --set fd2d.spreading=point,dwn $$<) -o $$@
$(call converted,$1): $(RUN)/feskova-$1-%.tar: configs/feskova-$1.toml $(RUN)/feskova-$1-line.tar
	$(SS) fd2to3 $$^ --factor $$* -o $$@
endef
$(foreach setting,$(FLAT) $(CURVED),$(eval $(call feskova_setting,$(setting))))

overlaid = $(RUN)/feskova-$1-point.tar $(RUN)/feskova-$1-sigma.tar $(RUN)/feskova-$1-straight.tar
LEGEND := --label "3-D" --label "2-D, converted along the ray" --label "2-D, along a straight line"

$(FIG)/feskova-02.png: $(RUN)/feskova-uniform-point.tar $(RUN)/feskova-uniform-sigma.tar
	$(SS) plot $^ --label "3-D" --label "2-D, converted" --window 10 30 --title "Feskova et al., Fig. 2: a uniform medium" -o $@
$(FIG)/feskova-03.png: $(call config,configs/feskova-channel) | $(READY)
	$(SS) rays $< --set rays.phases=S,Su1r2 --emit paths | $(SS) plot --model $< --title "Feskova et al., Fig. 3: a slow channel" -o $@
$(FIG)/feskova-04.png: $(call overlaid,channel)
	$(SS) plot $^ $(LEGEND) --receivers A --window 41 52 --title "Feskova et al., Fig. 4: the direct S wave" -o $@
$(FIG)/feskova-05.png: $(call overlaid,channel)
	$(SS) plot $^ $(LEGEND) --receivers B --window 49 57 --title "Feskova et al., Fig. 5: the S wave that the channel trapped" -o $@
$(FIG)/feskova-06.png: $(call config,configs/feskova-lens) | $(READY)
	$(SS) rays $< --emit paths | $(SS) plot --model $< --title "Feskova et al., Fig. 6: a buried lens" -o $@
$(FIG)/feskova-07.png: $(call overlaid,lens)
	$(SS) plot $^ $(LEGEND) --components ZN --window 18 27 --title "Feskova et al., Fig. 7: the P wave above the lens" -o $@
$(FIG)/feskova-08.png: $(call config,configs/feskova-basin) | $(READY)
	$(SS) rays $< --emit paths | $(SS) plot --model $< --title "Feskova et al., Fig. 8: a basin" -o $@
$(FIG)/feskova-09.png: $(call overlaid,basin)
	$(SS) plot $^ $(LEGEND) --window 16 38 --title "Feskova et al., Fig. 9: P and S in the basin" -o $@

# $(call errors,FIGURE,SETTING,RECEIVER,COMPONENT,T0 T1,TRACED STRAIGHT): a CSV row of peak errors in % (their eq 14),
# for each of our factors and then as the paper prints them.
errors = { printf $1,$3,$4; for factor in $(FACTORS); do \
  $(SS) -q compare $(RUN)/feskova-$2-{$$factor,point}.tar --each-trace --window $5 \
  | awk -F, '$$1 == "$3" && $$2 == "$4" {printf ",%.1f", 100 * $$4}'; done; echo ,$(word 1,$6),$(word 2,$6); }
HEADINGS := figure,receiver,component,sigma,traced,straight,paper_traced,paper_straight

$(FIG)/feskova-errors.csv: $(foreach setting,$(FLAT),$(call converted,$(setting)) $(RUN)/feskova-$(setting)-point.tar)
	echo $(HEADINGS) > $@
	$(call errors,2,uniform,A,N,10 29.9,2 2) >> $@
	$(call errors,2,uniform,A,E,10 29.9,1.2 1.2) >> $@
	$(call errors,2,uniform,A,Z,10 29.9,5.3 5.3) >> $@
	$(call errors,4,channel,A,E,44.3 48.3,1.7 2.2) >> $@
	$(call errors,5,channel,B,N,51.1 55.1,3.4) >> $@
	$(call errors,5,channel,B,E,51.1 55.1,11) >> $@
$(FIG)/feskova-errors-dear.csv: $(foreach setting,$(CURVED),$(call converted,$(setting)) $(RUN)/feskova-$(setting)-point.tar)
	echo $(HEADINGS) > $@
	$(call errors,7,lens,A,N,20.4 24.4,2 13) >> $@
	$(call errors,7,lens,A,Z,20.4 24.4,3 7.8) >> $@
	$(call errors,9,basin,A,N,16 37.9,3.8) >> $@
	$(call errors,9,basin,A,E,16 37.9,5.7) >> $@
	$(call errors,9,basin,A,Z,16 37.9,6.0) >> $@

# Lokchtanov

CAUSTIC := $(call config,configs/lokchtanov-caustic)
BASIN := $(call config,configs/lokchtanov-basin)

$(FIG)/lokchtanov-caustic-rays.png: $(CAUSTIC) | $(READY)
	$(SS) beams $< --frequency 6 --emit rays | $(SS) plot --title "Lokchtanov: rays cross behind a slow spot" -o $@
$(RUN)/caustic-beams.csv: $(CAUSTIC) | $(READY)
	$(SS) beams $< --frequency 6 --set beams.full_wave=never -o $@
$(FIG)/lokchtanov-caustic.png: $(CAUSTIC) $(RUN)/caustic-beams.csv
	$(SS) beams $< --frequency 6 --set beams.method=rays | $(SS) plot $(RUN)/caustic-beams.csv - --label beams --label rays \
	  --title "Lokchtanov: beams and rays through two caustics, 6 Hz" -o $@

# Surface-wave beams would wait for a mode set if make's own stdin were an open pipe.
$(FIG)/lokchtanov-basin-rays.png: $(BASIN) | $(READY)
	$(SS) beams $< --frequency 0.1 --emit rays < /dev/null | $(SS) plot --title "Lokchtanov: a slow region as a lens" -o $@
$(FIG)/lokchtanov-basin-field.png: $(BASIN) | $(READY)
	$(SS) beams $< --frequency 0.1 --set modes.wave=love --set "receivers.north={start=100,stop=1500,step=5}" \
	  --set "receivers.east={start=-300,stop=300,step=10}" < /dev/null \
	  | $(SS) plot --components ue --size 7 7 --title "Lokchtanov: focused Love waves, 0.1 Hz" -o $@
$(RUN)/unfocused.tar: $(BASIN) | $(READY)
	$(SS) modes $< -o $@
$(FIG)/lokchtanov-basin.png: $(BASIN) $(RUN)/unfocused.tar
	$(SS) modes $< --emit modes | $(SS) beams $< - | $(SS) plot $(RUN)/unfocused.tar - --label "flat layers" \
	  --label "slow region" --traces --scale true --components ZT --window 410 540 --size 11 6 \
	  --title "Lokchtanov: across the focus, from 300 km west (top) to 300 km east" -o $@

# The pictures of the README and the gallery: the same figures, with fewer pixels and colours.

$(FIG)/section.png: $(call config,configs/regional) | $(READY)
	$(SS) dwn $< | $(SS) plot --section --size 12 6 -o $@

SHRINK := import sys; from PIL import Image; picture = Image.open(sys.argv[1]).convert("RGB"); \
  picture.thumbnail((1200, 620), Image.LANCZOS); picture.quantize(160, Image.MAXCOVERAGE).save(sys.argv[2], optimize=True)
PICTURES := section bouchon-04 hisada-10 panza-08 panza-irpi feskova-05 lokchtanov-caustic
gallery: $(PICTURES:%=$(FIG)/%.png)
	mkdir -p docs/images
	for name in $(PICTURES); do \
	  $(BIN)/python -c '$(SHRINK)' $(FIG)/$$name.png docs/images/$$name.png || exit; done
