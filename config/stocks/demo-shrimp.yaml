# The assessment of Hammeken Arboe and Siegstad (2012, NAFO SCR Doc. 12/63), on simulated logbooks.
# resources/demo-shrimp/README.md says what is published and what is invented.
title: Northern shrimp off East Greenland
simulated: true
documents:
  kinds: [report, advice]
  species: Pandalus borealis
  labels: # for names that have no `label` of their own
    greenland-areas.north: the Greenlandic fleet in the north
    greenland-areas.south: the Greenlandic fleet in the south
  acknowledged:
    - warning: No row falls in the class south
      reason: The Icelandic fleet fishes only north of 65°N.

logbooks:
  greenland: # Restricted, as logbooks are by default: vessels get codes, thin cells are withheld.
    label: the Greenlandic fleet
    files: resources/demo-shrimp/greenland.csv
    units: {catch: kg, effort: h}
    duplicates: drop
    corrections:
      - {factor: 1.25, last_year: 2003} # overpacking: boxes held more than was reported
  iceland:
    label: the Icelandic fleet
    files: resources/demo-shrimp/iceland-logbook.csv
    access: public
    units: {catch: kg, effort: h}
    bins: # This file has positions but no area.
      area: {of: lat, breaks: [65], labels: [south, north]}

catches:
  official: {files: resources/demo-shrimp/catches.csv, units: {catch: t}}
  tac: {files: resources/demo-shrimp/tac.csv, units: {tac: t}}

maps:
  greenland:
    cell: {lat_minutes: 7.5, lon_minutes: 15}
    first_year: 2007
    quantities: [catch, cpue] # and effort

# No vessel fishes in both zones, so one model could not tell fishing power from zone.
# Each zone is standardised alone, and the series are then combined.
cpue:
  greenland:
    logbook: greenland
    terms: [vessel, year, month, area, gear] # gear: single or twin trawl
    min_years: 3
    min_hauls: {"year:area": 50}
    groups: {month: 9}
  greenland-areas: # gives the series greenland-areas.north and greenland-areas.south
    label: the Greenlandic fleet by area
    logbook: greenland
    terms: [vessel, month, gear, "year:area"]
    min_years: 3
    min_hauls: {"year:area": 50}
    groups: {month: 9}
  iceland:
    logbook: iceland
    terms: [vessel, year, month, gear]
    min_years: 3
    groups: {month: 6}

# A series made elsewhere can stand in for a logbook: move `iceland` from `cpue` to here.
# indices:
#   iceland: {files: resources/demo-shrimp/iceland.csv}

combine: # The weights are the zones' shares of the sea bed at 150-600 m.
  north:
    label: the northern area
    weights: {greenland-areas.north: 0.9, iceland: 0.1}
    base_year: 1987
  total:
    label: the whole stock
    weights: {greenland: 0.875, iceland: 0.125}
    base_year: 1987

harvest_rate:
  north: {series: north, area: north}
  south: {label: the southern area, series: greenland-areas.south, area: south}
  total: {series: total}

# The paper has no model, and these priors are ours. The advice is far above the 2,000 t that NAFO
# advised for the real stock in 2014: catch rates held up while the fleets left, and a production
# model reads that as a large, lightly fished stock.
production:
  tuning: {total: {time: 0.5}} # with the whole years of `catches`
  fixed_shape: 2
  priors:
    r: {median: 0.5, sd: 0.5}
    initial_depletion: {median: 0.5, sd: 0.5} # the fishery began nine years before these data
    sd_catch: {median: 0.1, sd: 0.3}
    sd_index: {median: 0.1, sd: 0.3}
  management_period: [2013, 2014]
  tolerate: # Without this, the fit is not accepted and there is no advice.
    residuals: It comes from 2011 alone, when the catch fell by two thirds.
