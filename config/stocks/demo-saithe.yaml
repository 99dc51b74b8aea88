# The chain of the ICES stock annex for North Sea saithe (2016), on simulated data:
# logbooks -> GLM -> index of exploitable biomass -> state-space assessment -> advice.
title: Saithe in the North Sea (demo)
simulated: true

logbooks:
  trawlers:
    label: the trawlers
    files: resources/demo-saithe/logbook.csv
    units: {catch: kg, effort: h}
    access: public
    bins:                           # engine power in classes, so that no vessel can be told
      power: {of: power_kw, breaks: [1500, 2000], labels: [small, medium, large]}

cpue:
  trawlers:
    logbook: trawlers
    terms: [nation, year, quarter, power, area]

assessment:
  folder: resources/demo-saithe     # cn.dat, cw.dat, ..., survey.dat, as SAM reads them
  model: resources/demo-saithe/model.cfg   # saithe-ices.yaml has the same model, written by name
  tuning:                           # the GLM's year effects become one more index
    trawlers: {measures: exploitable_biomass}
  discards:                         # landings / discards by age, from the annex's section B.1
    before: 2002
    number_ratio: [1.72, 3.46, 10.77, 33.56, 58.24, 26.19, 28.10, 30.35]
    weight_ratio: [1.32, 1.27, 1.16, 1.07, 1.05, 1, 1, 1]
  retro: 3                          # the default, and ICES's custom, is 5 peels
  self_test: 10

reference_points:                   # all estimated; saithe-ices.yaml shows how to give them
  conventions: ices_2022            # ICES's present guidelines; or annex_2016
  blim: bloss                       # the lowest estimated SSB
  eqsim:
    breakpoint: blim                # of the segmented stock-recruit curve
    ssb_years: {from: 2000}         # the recent, lower recruitment

forecast:
  intermediate_year: {landings: 100000}    # a TAC constraint, in tonnes
  recruitment_years: {from: 2003}
  biology_years: {last: 3}
  previous_advice: 105000
  management_plan: {f: 0.3, btrigger: 200000}
  scenarios:
    F = 0.25: {f: 0.25}

documents:
  kinds: [report, advice, annex]
  species: Pollachius virens
  labels: {IBTS Q3: the third-quarter survey}
