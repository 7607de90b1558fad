"""Packs the basins, the banks with their members' stakes, and the standing trades."""

from itertools import pairwise
from typing import Any

import numpy as np

from ...inputs.memo import by_identity
from ...inputs.schema.system import System
from ...inputs.schema.users import Basin
from .canals import CanalNetwork
from .layout import Layout, Stake
from .rows import NONE, Tables, table, unlimited


def pack_banks(system: System, layout: Layout, network: CanalNetwork) -> Tables:
    per_flow = system.units.per_flow
    members = {
        bank: [row for stake, row in layout.stakes.items() if stake.bank == bank] for bank in layout.banks
    }
    following = {a: b for rows in members.values() for a, b in pairwise(rows)}
    banks = [
        {
            "wells": unlimited(bank.wells, per_flow),
            "point": network.wells[name],
            "first_member": members[name][0] if members[name] else NONE,
            "host": layout.users[bank.host] if bank.host else NONE,
            "in_lieu": network.in_lieu.get(name, NONE),
            "in_lieu_share": bank.in_lieu_share,
            "repay_share": bank.repay_share,
        }
        for name, bank in system.banks.items()
    ]
    stakes = [
        _stake(system, layout, stake) | {"next_member": following.get(row, NONE)}
        for stake, row in layout.stakes.items()
    ]
    basins = [
        _basin((system.districts.get(site) or system.banks[site]).basin, per_flow)
        | {"intake": network.intakes[site]}
        for site in layout.basins
    ]
    return {
        "banks": table("banks", banks),
        "stakes": table("stakes", stakes),
        "basins": table("basins", basins),
    }


@by_identity
def _basin(basin: Basin, per_flow: float) -> dict[str, Any]:
    decline = np.array(basin.decline + [1.0] * (12 - len(basin.decline)))
    return {
        "recharge": unlimited(basin.recharge, per_flow),
        "volume": basin.volume,
        "rebound": basin.rebound,
        "decline": decline,
        "sustained": np.cumsum(np.cumprod([1, *decline])) / np.arange(1, 14),
    }


def _stake(system: System, layout: Layout, stake: Stake) -> dict[str, Any]:
    row = {
        "user": layout.users[stake.user],
        "basin": layout.basins[stake.site],
        "account": NONE,
        "host_account": NONE,
    }
    if stake.bank is None:  # its own basins, less what it has let to the members of a bank that it hosts
        let = [
            m.share
            for bank in system.banks.values()
            if bank.host == stake.user
            for m in bank.members.values()
        ]
        return row | {"bank": NONE, "share": max(1 - sum(let), 0), "limit": np.inf}

    bank, contract = system.banks[stake.bank], layout.paid_in[stake.user] or ""
    row |= {"bank": layout.banks[stake.bank], "account": layout.accounts.get((stake.user, contract), NONE)}
    if bank.host and bank.host != stake.user:
        row["host_account"] = layout.accounts.get((bank.host, contract), NONE)
    if not (member := bank.members.get(stake.user)):
        return row | {"credit": 1 - bank.loss}
    return row | {
        "share": member.share,
        "reliance": member.share or 1 / len(bank.members),
        "limit": unlimited(member.limit),
        "credit": 1 - (bank.loss if member.loss is None else member.loss),
    }


def pack_trades(system: System, layout: Layout) -> Tables:
    account = layout.accounts
    swaps = [
        {
            "gives": account[district, swap.give],
            "takes": account[district, swap.take],
            "partner_gains": account[swap.partner, swap.give],
            "partner_loses": account[swap.partner, swap.take],
        }
        for swap in system.swaps.values()
        for district in swap.districts
    ]
    sales = [
        {
            "seller": layout.stake(sale.seller, sale.bank),
            "buyer": layout.stake(buyer, sale.bank),
            "seller_account": account[sale.seller, sale.contract],
            "buyer_account": account[buyer, sale.contract],
        }
        for sale in system.balance_sales.values()
        for buyer in sale.buyers
    ]
    return {"swaps": table("swaps", swaps), "sales": table("sales", sales)}
