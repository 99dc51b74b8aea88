# Pacific halibut: IPHC's apportionment for 2011, from the survey's raw stations.
# The survey data are the International Pacific Halibut Commission's, in copies that others keep
# in public repositories. Typed figures are from S. R. Hare (2011), "Assessment of the Pacific
# halibut stock at the end of 2010", unless another source is named.
title: Pacific halibut, an apportionment for 2011 (an example, not IPHC's)

setline:
  # 1998-2017, in IPHC's older layout. Areas and effectiveness come from the hook file.
  sets:
    files:
      url: https://raw.githubusercontent.com/cheryl-barnes/Predation_TrophicStability/5ee670a955883f73687eb142d6af9ec597674f5f/1_Data/IPHC_SetLineData.csv
      sha256: 01215f3493f202287d7f3ed51fbe4d5b9c99b00e4f3ca7e0ae561ef06440d14e
    format: iphc
    access: public
  # IPHC (2023), Table IPHC-2023-FISS-HADJ.
  hooks:
    files:
      url: https://raw.githubusercontent.com/pbs-assess/dogfish-assess/6a31711a635747154bf9fb916f0019348242165f/data/raw/iphc-2023-fiss-hadj-20231031.xlsx
      sha256: 15e457e979a9cbfad693f3f5c96c12bfee6b5d8194aab001ad8d7eda2c7003ea
    format: iphc
    access: public
  pooled_hook_years: [2001, 2006]  # the years of Clark's (2008) table

apportionment:
  year: 2010
  year_weights: [0.75, 0.20, 0.05]
  # IPHC also adjusted for the survey's timing, with factors that are not at hand.
  hook_competition: relative

  # Table A9, 0-400 fm.
  bottom_area_nmi2:
    {2A: 14132, 2B: 29601, 2C: 14580, 3A: 49178, 3B: 29584, 4A: 19888, 4B: 19711,
     4D: 15313, 4IC: 2094, 4ID: 1925, 4S: 141103, 4N: 59499}
  subareas:
    4CDE: [4D, 4IC, 4ID, 4S, 4N]
  # 20-275 fm, from IPHC's Report of Assessment and Research Activities 2007: an older
  # measurement than Table A9's. Those for 4A and 4CDE have other depth limits.
  surveyed_area_nmi2: {2A: 10561, 2B: 22552, 2C: 10064, 3A: 42871, 3B: 23735, 4B: 11892}

  # Table A9. The Bering Sea flats, 4S and 4N, have no annual setline survey, and IPHC derives
  # their WPUE from trawl surveys. The rest are IPHC's own fillings of years without stations.
  supplied_wpue:
    2A: {1998: 36, 2000: 39}
    4D: {1998: 299, 1999: 290}
    4IC: &islands {1998: 299, 1999: 290, 2000: 213, 2001: 197, 2002: 263, 2003: 195, 2004: 132, 2005: 69}
    4ID: *islands
    4S: {1998: 26, 1999: 26, 2000: 19, 2001: 20, 2002: 12, 2003: 17, 2004: 17, 2005: 16,
         2006: 17, 2007: 12, 2008: 8, 2009: 12, 2010: 12}
    4N: {1998: 7, 1999: 0, 2000: 3, 2001: 5, 2002: 2, 2003: 4, 2004: 3, 2005: 3,
         2006: 3, 2007: 3, 2008: 3, 2009: 3, 2010: 3}

  # Exploitable biomass at the start of 2011. Rates and removals are those of option 8,
  # which IPHC's staff recommended.
  biomass: {value: 317, unit: Mlb, years_ahead: 1}
  harvest_rate:
    {2A: 0.215, 2B: 0.215, 2C: 0.215, 3A: 0.215, 3B: 0.16125, 4A: 0.16125, 4B: 0.16125, 4CDE: 0.16125}
  other_removals:
    {2A: 0.476, 2B: 0.848, 2C: 3.057, 3A: 9.162, 3B: 1.734, 4A: 0.858, 4B: 0.394, 4CDE: 2.515}

  # Hare's options 1 to 8, with the shares from the stations.
  options:
    "1":
      hook_competition: none
      year_weights: [1, 1, 1]
      harvest_rate: &rates
        {2A: 0.2, 2B: 0.2, 2C: 0.2, 3A: 0.2, 3B: 0.15, 4A: 0.15, 4B: 0.15, 4CDE: 0.15}
      other_removals: &removals
        {2A: 0.2, 2B: 0.533, 2C: 2.738, 3A: 7.027, 3B: 0.521, 4A: 0.521, 4B: 0.283, 4CDE: 1.606}
    "2": {year_weights: [1, 1, 1], harvest_rate: *rates, other_removals: *removals}
    "3": {hook_competition: none, harvest_rate: *rates, other_removals: *removals}
    "4": {harvest_rate: *rates, other_removals: *removals}
    "5": {hook_competition: none, year_weights: [1, 1, 1]}
    "6": {year_weights: [1, 1, 1]}
    "7": {hook_competition: none}
    "8": {}
    # Table 4's biomass, which gives option 8 as Tables 6 and 7 print it.
    8 as published:
      biomass_by_area:
        {2A: 6.632, 2B: 40.893, 2C: 25.051, 3A: 109.395, 3B: 57.318, 4A: 21.248, 4B: 16.141, 4CDE: 40.323}

  alternatives:
    # Table 3, in percent, with the same year weights.
    given:
      IPHC, unadjusted: {2A: 1.1, 2B: 13.3, 2C: 8.3, 3A: 32.0, 3B: 14.8, 4A: 7.7, 4B: 7.9, 4CDE: 15.0}
      IPHC, hooks and timing: {2A: 2.1, 2B: 12.9, 2C: 7.9, 3A: 34.5, 3B: 18.1, 4A: 6.7, 4B: 5.1, 4CDE: 12.7}
