"""The columns of a result's two tables, and what each means. Money is per hour."""

PAPER_RULES = ("proportional", "shapley", "nucleolus")
RULES = (*PAPER_RULES, "runway", "per_mwh")

OVER = "over_"
"""Starts the name of each column of the over-frequency market."""

# The columns that each frequency market has: as they are for a lost infeed, and after OVER for
# a lost load. The second set is there only when the scenario has an [over_frequency] table.
MARKET_HOUR_COLUMNS = {
    "secured_mw": "the loss that the schedule is secured against",
    "loss_mw": "the largest output of one unit in the schedule",
    "efr_mw": "EFR held in the schedule",
    "pfr_mw": "PFR held in the schedule",
    "rocof_hz_per_s": "RoCoF just after `loss_mw` is lost",
    "nadir_deviation_hz": "the furthest that frequency then moves, from the ramps",
    "inertia_price": "per MW·s",
    "efr_price": "per MW",
    "pfr_price": "per MW",
    "loss_price": "per MW of loss",
    "bill": "`loss_mw` times `loss_price`",
    "rocof_bill": "the part of the bill that the RoCoF limit causes; above zero when it binds",
    "nadir_bill": "the same for the nadir limit",
    "qss_bill": "the same for the quasi-steady-state limit",
    "secured_bill": "what the bill would be at `secured_mw`",
    "market_efr_mw": "EFR bought in the market's relaxed solve",
    "market_pfr_mw": "PFR bought in the market's relaxed solve",
    "adjusted": "whether a stand-alone cost was capped at the bill, or raised to it",
    **{f"cross_subsidy_{rule}": "the largest overcharge of a coalition" for rule in RULES},
    **{f"coalition_cost_{rule}": "what that coalition would pay alone" for rule in RULES},
}
MARKET_GROUP_COLUMNS = {
    "units_running": "units that produce, and so are players",
    "unit_mw": "the output of one of them",
    "standalone_cost": "Ω of one of them, as used in the game",
    **dict.fromkeys(RULES, "what the whole group pays under this rule"),
    "uncapped_cost": "Ω of one unit before it was capped at the bill",
    "sets_loss": "whether its units are the hour's largest loss",
    "efr_mw": "the group's EFR in the schedule",
    "pfr_mw": "the group's PFR in the schedule",
    "inertia_revenue": "paid to the group for inertia",
    "efr_revenue": "paid to the group for EFR",
    "pfr_revenue": "paid to the group for PFR",
    **{
        f"overcharge_{rule}": "its part of the cross-subsidy: borne if positive, gained if negative"
        for rule in RULES
    },
}

HOUR_COLUMNS = {
    "time": "the start of the hour, UTC",
    "demand_mw": "demand",
    "unserved_mw": "demand that the schedule leaves unserved",
    "inertia_mws": "inertia in the schedule",
    "energy_price": "per MWh",
    "cost": "the schedule's cost at the offers, with unserved demand",
    "market_inertia_mws": "inertia bought in the market's relaxed solve",
    "market_unserved_mw": "demand unserved in the market's relaxed solve",
    **MARKET_HOUR_COLUMNS,
}
GROUP_COLUMNS = {
    "time": "the start of the hour, UTC",
    "group": "the fleet row's name",
    "output_mw": "the whole group's output in the schedule",
    "charging_mw": "what the whole group draws to charge",
    "load_mw": "what a group of loads draws, which is part of demand",
    "curtailed_mw": "what a renewable group could produce and does not",
    "units_on": "units committed, producing or not; 0 for a group that needs no commitment",
    "units_charging": "those of `units_on` that are in charging mode",
    "stored_mwh": "the whole group's state of charge after the hour",
    "inertia_mws": "the group's inertia in the schedule",
    "market_output_mw": "the group's output in the market's relaxed solve",
    "energy_revenue": "paid to the group for energy, less what it pays to charge",
    "fuel_cost": "fuel for `market_output_mw`",
    "offer_cost": "the energy and services that it sells, at its own offers",
    "profit": "all revenues less `fuel_cost`, before any charge",
    **MARKET_GROUP_COLUMNS,
}
