# A setline survey and the apportionment of a coastwide biomass, after Webster et al. (2011).
# All data are simulated: see resources/demo-halibut/README.md.
title: Pacific halibut (demonstration)
simulated: true

setline:
  # The sets have no area column, so they take it from the polygons below.
  sets:
    files: resources/demo-halibut/sets.csv
    units: {catch: lb, effort: skates, depth: fm}
  hooks: {files: resources/demo-halibut/hooks.csv}
  neighbour_nmi: 30  # the stations are 20 nmi apart

# A spatio-temporal model of the same sets, whose shares are shown beside the survey's.
# It predicts at every station, and each station stands for an equal part of its area's sea bed.
spatial:
  survey:
    setline: true
    family: delta_gamma
    covariates: [log(depth), log(depth)^2]
    time: [off, ar1]          # in the encounter part, and in the positive part
    mesh: {cutoff_km: 120}    # coarse, to keep the demonstration quick
    compare_meshes: false     # by default it is refitted on a coarser and a finer mesh
    map_years: [2010]

apportionment:
  # Or type them: bottom_area_nmi2: {2A: 14132, 2B: 29601, ...}
  bottom_area:
    polygons: {files: resources/demo-halibut/areas.geojson, name: area}
    bathymetry: {files: resources/demo-halibut/sea_bed.nc}  # coarse, so the report warns
    depth_fm: [0, 400]
    surveyed_depth_fm: [20, 275]
  subareas:
    4CDE: [4D, 4S]
  supplied_wpue: {files: resources/demo-halibut/flats.csv}  # 4S has no stations

  year_weights: [0.75, 0.20, 0.05]  # newest first
  hook_competition: relative        # or none, unscaled, per_set, etienne
  timing:
    landings: {files: resources/demo-halibut/landings.csv}
    harvest_rate: 0.25

  # Or one `value`, or `assessment: ssb` in a stock that has an assessment.
  biomass:
    by_year:
      {2001: 757, 2002: 752, 2003: 621, 2004: 601, 2005: 557,
       2006: 478, 2007: 449, 2008: 418, 2009: 381, 2010: 317}
    unit: Mlb
    cv: 0.1
  harvest_rate: {2A: 0.215, 2B: 0.215, 2C: 0.215, 3A: 0.215, 3B: 0.16, 4A: 0.16, 4B: 0.16, 4CDE: 0.16}
  other_removals: {2A: 0.5, 2B: 0.8, 2C: 3.0, 3A: 9.0, 3B: 1.7, 4A: 0.9, 4B: 0.4, 4CDE: 2.5}

  options:
    Unadjusted: {hook_competition: none, timing: false}
    Equal weights: {year_weights: [1, 1, 1]}
    Low harvest: {harvest_rate: 0.09}

  alternatives:
    spatial: survey  # or `spatial: survey` one level up, to divide the biomass by the model
    commercial_wpue: {files: resources/demo-halibut/fishery.csv}
    removals: {files: resources/demo-halibut/fishery.csv}
    historical_years: [2001, 2005]
    blends:
      Industry blend: {commercial_wpue: 0.5, historical: 0.5}
      Survey and history: {survey: 0.8, historical: 0.2}
