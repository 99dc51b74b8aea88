# Cod and northern shrimp on the Northeast Newfoundland Shelf, after Lilly, Parsons and Kulka (2000).
# The records are simulated: see resources/demo-cod-shrimp/README.md.
title: Cod and northern shrimp off Newfoundland
simulated: true

trawl:
  cod:
    label: cod
    # Swept area is distance x net width. The gear changed in 1995 and no conversion is given,
    # so there are two series: cod.Engel and cod.Campelen.
    tows:
      files: resources/demo-cod-shrimp/tows.csv
      units: {distance: km, net_width: m, depth: m}
    strata:
      files: resources/demo-cod-shrimp/strata.csv
      units: {stratum_area: km2}
    catch: {files: resources/demo-cod-shrimp/catch.csv, units: {catch: kg}}   # zeros are filled in
    lengths: {files: resources/demo-cod-shrimp/lengths.csv.gz, units: {length: cm}}   # subsamples
    ages: {files: resources/demo-cod-shrimp/ages.csv.gz, units: {length: cm}}
    species: cod
    length_groups: 3
    age_key: {ages: [2, 9], length_class_cm: 3}
    polygons: {files: resources/demo-cod-shrimp/strata.geojson, name: stratum}
  shrimp:
    label: shrimp
    tows:
      files: resources/demo-cod-shrimp/tows.csv
      units: {distance: km, net_width: m, depth: m}
      keep: {gear: Campelen}                              # the Engel trawl caught no shrimp
    strata:
      files: resources/demo-cod-shrimp/strata.csv
      units: {stratum_area: km2}
      keep: {subarea: [2J, 3K]}
    catch: {files: resources/demo-cod-shrimp/catch.csv, units: {catch: kg}}
    species: shrimp
    polygons: {files: resources/demo-cod-shrimp/strata.geojson, name: stratum}

predation:
  survey: cod
  stomachs: {files: resources/demo-cod-shrimp/stomachs.csv.gz, units: {length: cm, prey_weight: g}}
  subareas: [2J, 3K]            # the shrimp's area; the scaling uses the whole cod survey
  predator_biomass:             # on 1 January; or `assessment`, for the stock's own
    files: resources/demo-cod-shrimp/cod_assessment.csv
    units: {biomass: t}
  feeding_months: [5, 7, 9]
  replicates: 500               # resamples of the tows, for the variance; the default is 1000
  prey:
    shrimp:
      codes: Pandalus borealis
      alpha: 117
      unidentified:             # narrowest first
        - {codes: Pandalidae, among: "Pandalus *"}
        - {codes: Natantia, among: ["Pandal*", "Eualus *"]}
      biomass: shrimp           # the survey above
      catch:
        files: resources/demo-cod-shrimp/shrimp_catch.csv
        units: {catch: t}

logbooks:                       # restricted by default, so thinly fished places are hidden
  cod-trawlers:
    label: the cod trawlers
    files: resources/demo-cod-shrimp/cod_logbook.csv.gz
    units: {catch: kg, effort: h}
  shrimp-trawlers:
    label: the shrimp trawlers
    files: resources/demo-cod-shrimp/shrimp_logbook.csv.gz
    units: {catch: kg, effort: h}

overlap:
  fisheries: [cod-trawlers, shrimp-trawlers]
  radius_km: 18
  months: [1, 2, 3, 4]
  standardise: {cod-trawlers: [vessel_class]}
