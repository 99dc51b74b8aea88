import pandas as pd


def codes(cleaned, column="vessel"):
    key = cleaned.vessels[cleaned.vessels["column"] == column]
    return dict(zip(key["name"], key["code"], strict=True))


def test_logbooks_are_restricted_unless_marked_public(clean, hauls):
    hauls.loc[0, "effort"] = 0
    cleaned = clean(hauls, access=None, keep={"vessel": {"not": ["Ran"]}})
    kept = hauls[(hauls["vessel"] != "Ran") & (hauls["effort"] > 0)]
    assert cleaned.hauls["vessel"].tolist() == kept["vessel"].map(codes(cleaned)).tolist()
    tables = (cleaned.hauls, cleaned.rejected, cleaned.flagged, cleaned.ledger, cleaned.years)
    text = "".join(table.to_csv() for table in tables) + str((cleaned.notes, cleaned.summary))
    assert not any(name in text for name in hauls["vessel"].unique())
    assert clean(hauls).vessels.empty


def test_codes_ignore_the_order_of_rows_and_files(clean, hauls):
    shuffled = hauls.sample(frac=1, random_state=1)
    split = clean(shuffled.iloc[100:], shuffled.iloc[:100], access="restricted")
    assert codes(split) == codes(clean(hauls, access="restricted"))


def test_a_list_of_the_vessels_does_not_give_their_codes(clean, hauls):
    hauls["vessel"] = [f"Boat {number % 30:02}" for number in range(240)]
    key = codes(clean(hauls, access="restricted"))
    hauls.loc[0, "catch"] += 1
    other = codes(clean(hauls, access="restricted"))
    assert sum(key[name] == other[name] for name in key) < 6
    assert list(key) != sorted(key)


def test_other_columns_that_identify_a_vessel_are_coded(clean, hauls):
    hauls["call_sign"] = "OW" + hauls["vessel"].str[:2]
    hauls["owner"] = hauls["vessel"].map({"Ran": "Hansen"}).fillna("Olsen")
    hauls["mesh"] = ["a", "b", "c"] * 80
    further = {"call_sign": "factor", "mesh": "factor"}
    cleaned = clean(hauls, access="restricted", coded="owner", further=further)
    assert set(cleaned.vessels["column"]) == {"vessel", "owner", "call_sign"}
    assert set(cleaned.hauls["owner"]) == {"O01", "O02"}
    assert set(cleaned.hauls["mesh"]) == {"a", "b", "c"}


def test_a_year_of_two_vessels_is_withheld_and_cannot_be_found_by_subtraction(clean, hauls):
    year = pd.DatetimeIndex(hauls["date"]).year
    thin = hauls[(year != 2002) | hauls["vessel"].isin(["Ran", "Nanoq"])]
    years = clean(thin, access="restricted").years.set_index("year")
    assert years.loc[2002, ["catch", "effort", "cpue", "vessels"]].isna().all()
    assert years["catch"].isna().sum() == 2
    assert clean(thin).years["catch"].notna().all()
