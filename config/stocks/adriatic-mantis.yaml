# Spottail mantis shrimp in the northern Adriatic, 2011-2019: two real trawl fleets, each
# standardised on its own, then combined.
#
# Data: Calì, Santon, Cacciamani, Raicevich and Santojanni, Adriatic Demersal Fishery Data (CC0).
# They are a sample of hauls, not the fleets' whole logbooks. Vessels are letters, and positions
# are centred and scaled, so there are no maps.
title: Mantis shrimp in the northern Adriatic
documents:
  species: Squilla mantis
  labels: {Squ: mantis shrimp}

logbooks:
  otter:
    label: the otter trawlers
    files:
      url: https://raw.githubusercontent.com/federicocali91/Adriatic-Demersal-Fishery-Data/3c4ce37009fea100f4ce85be115691e64f8492ab/dataset_OTB.csv
      sha256: 3a86bd2bf0f01384ae17e902add24bedeccd71388701bbe1d1a11f1de8c65a90
    access: public
    columns: {vessel: vessel_Id, date: time_year, catch: catch_kg, effort: duration_h}
    units: {date: years since 1970-01-01, catch: kg, effort: h}
    target: Squ # Squilla mantis; the files have a row for each haul and species
    bins:
      area: {of: north_cs, breaks: [0], labels: [S, N]}
  beam:
    label: the beam trawlers
    files:
      url: https://raw.githubusercontent.com/federicocali91/Adriatic-Demersal-Fishery-Data/3c4ce37009fea100f4ce85be115691e64f8492ab/dataset_TBB.csv
      sha256: c5574abe977b7d329f13058286c3a10b8e9f0d6c167b8024e64efdbc5f9f0d24
    access: public
    columns: {vessel: vessel_Id, date: time_year, catch: catch_kg, effort: duration_h}
    units: {date: years since 1970-01-01, catch: kg, effort: h}
    target: Squ
    bins:
      area: {of: north_cs, breaks: [0], labels: [S, N]}

cpue:
  otter:
    logbook: otter
    terms: [vessel, year, month, area]
    min_years: 3
  beam:
    logbook: beam
    terms: [vessel, year, month, area]
    min_years: 3

combine:
  total:
    weights: {otter: 0.5, beam: 0.5} # equal, since the fleets' grounds cannot be measured
    base_year: 2011
