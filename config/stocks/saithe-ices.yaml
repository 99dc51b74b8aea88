# North Sea saithe: the data of the 2018 ICES assessment, under the model of the stock annex (2016).
# The files are downloaded from the public repository dgoto2/mse4bias (GPL-3).
title: Saithe in the North Sea, Skagerrak and west of Scotland (an example, not ICES advice)

assessment:
  model:
    ages: [3, 10]
    fbar: [4, 7]
    recruitment: random_walk
    abundance_sd: [3, 4+]           # groups of ages that share a parameter
    fleets:
      catch:
        f_states: [3, 4, 5, 6, 7, 8, 9+]
        f_sd: [3, 4+]
        f_correlation: ar1
      DATRAS_Q3_3_8:                # the IBTS in the third quarter, as survey.dat names it
        catchability: each
        correlation: unstructured
      Exploitable_biomass_no_age_info:   # standardised catch rates of the trawlers
        measures: exploitable_biomass
  files:
    cn:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/cn.dat
      sha256: 33c79ec36cbf3df53e6e2b4c29ca1cc44047117e4e4a50b44df7dc9ccedd5a66
    cw:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/cw.dat
      sha256: f147973ec40d51195a9c7999f872ec95cedcccee2323ce695f8162a6c6fce0d0
    dw:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/dw.dat
      sha256: 4e9ccc3a07772fd5f733772941e0740d136de2032ac58c8e2e29c5c95e7c37a8
    lf:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/lf.dat
      sha256: a5c0d942183e038e7a21259d032f2b7a4891d3bdd38d3db533a7cbab91465990
    lw:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/lw.dat
      sha256: 7ae9047182634360b40856fe2ebe0d896940a2ddd186659c7475ecc0795ff7f2
    mo:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/mo.dat
      sha256: 2e604a3699608814a7eb751046611a60c19664ec9d7e03fbc8507aba1b9b9541
    nm:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/nm.dat
      sha256: 441fb4630738d8d4cbdd8cde83df55b4f23cb69e08df2d46c0eff7d7cab49cbe
    pf:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/pf.dat
      sha256: 38051d4fa49626a009ed057c72a04de9f6f49de6b61badc97ec08b310e3fa64f
    pm:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/pm.dat
      sha256: 38051d4fa49626a009ed057c72a04de9f6f49de6b61badc97ec08b310e3fa64f
    survey:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/survey.dat
      sha256: 11dc0876a8be9669dcac96e600a38230da10c3a287097bfb08684f8df4707f62
    sw:
      url: https://raw.githubusercontent.com/dgoto2/mse4bias/b1c126d5ce7808c434f83d8a75ed828b2d5ce382/data/sw.dat
      sha256: 7c72589dd324f48af7fe35e0c3cb19af077bb16c72d3e873e2d98bdbfcfa0086

reference_points:                   # section G of the annex; ICES fixes them between benchmarks
  conventions: annex_2016
  source: ICES stock annex (2016)
  blim: 107000
  bpa: 150000
  msy_btrigger: 150000
  flim: 0.56
  fpa: 0.40
  fmsy: 0.36
  fmsy_lower: 0.21
  fmsy_upper: 0.498
  eqsim:                            # simulated too, for comparison; the advice uses the values above
    breakpoint: blim
    ssb_years: [2000, 2012]
    biology_years: [2006, 2015]
    selectivity_years: [2006, 2015]

forecast:
  intermediate_year: {landings: 100000}    # a round figure, not the real TAC for 2018
  recruitment_years: {from: 2003}
  biology_years: {last: 3}
  management_plan: {f: 0.3, btrigger: 200000}

documents:
  kinds: [report, advice, annex]
  species: Pollachius virens
  stock_code: pok.27.3a46
  labels:                           # for the fleets, which survey.dat names
    DATRAS_Q3_3_8: the third-quarter survey
    Exploitable_biomass_no_age_info: the commercial trawlers
