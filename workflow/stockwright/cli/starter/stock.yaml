# One stock. Every section is optional, and its presence turns its stage on.
# Paths start at the project's folder. `stockwright inspect FILE` proposes a table's `columns`.
title: My stock
simulated: true # the example files are; remove this line when you use your own

logbooks:
  fleet:
    # A path, a glob, {url:, sha256:}, or a list of them.
    files: resources/my-stock/logbook.csv
    # Needs vessel, date (or year and month), catch and effort.
    # columns: {catch: Rundvekt}      # our name: your header, where they differ
    units: {catch: kg, effort: h}
    # keep: {depth: {min: 150, max: 600}}
    # access: public                  # logbooks stay out of archives unless marked public

cpue:
  fleet:
    logbook: fleet
    terms: [vessel, year, month, area]
    min_years: 3 # vessels that fished in fewer years are left out, and counted

# indices:                            # series made elsewhere: year, index, se_log
#   other: {files: resources/my-stock/other.csv}
# combine:
#   total:
#     weights: {fleet: 0.875, other: 0.125}

# setline:
#   sets: {files: resources/my-stock/sets.xlsx, format: iphc}
# apportionment:
#   bottom_area_nmi2: {2A: 14132, 2B: 29601}
#   year_weights: [0.75, 0.20, 0.05]  # newest first

# trawl:
#   spring:
#     tows:                           # year, stratum, stratum_area, catch
#       files: resources/my-stock/tows.csv
#       units: {catch: kg, stratum_area: nmi2}
#     swept_area_nmi2: 0.00727

# spatial:                            # a spatio-temporal index from that survey
#   spring_model: {trawl: spring}     # its tows need lat and lon

# production:                         # advice without ages
#   catch: {files: resources/my-stock/catch.csv, units: {catch: t}}
#   tuning: {fleet: {time: 0.5}}
# category3:                          # or by one of ICES's rules
#   rule: rb
#   index: fleet
#   previous_advice: 1500             # t

# assessment:
#   folder: resources/my-stock        # cn.dat, cw.dat, ..., survey.dat
#   model: resources/my-stock/model.cfg
# reference_points:
#   conventions: ices_2022            # ICES's present guidelines; or annex_2016
#   blim: bloss                       # or a biomass
# forecast: {}

# variants:                           # sensitivity runs, compared in the document
#   all-vessels: {cpue.fleet.min_years: 1}
