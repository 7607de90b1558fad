"""Which row of each table stands for which part. It is the same on every day of a run."""

from collections.abc import Iterable
from dataclasses import dataclass

from ...inputs.network import Network, Node
from ...inputs.schema.system import System
from .rows import NONE, numbered
from .strips import strips_of


@dataclass(frozen=True)
class Stake:
    """A user's part of a bank or, with no bank, its own basins."""

    user: str
    bank: str | None
    site: str  # district or bank whose basins it uses


def _depth(system: System, network: Network, gauge: str) -> int:
    """Gauges are listed upstream first. A river that runs into a limited channel counts as ending there.

    So one that was a river of its own can be joined to another in that way, and keep its place in results.
    """
    node = Node("gauge", gauge)
    for count, below in enumerate(network.downstream(node), 1):
        if below.kind == "gauge" and system.gauges[below.name].channel_capacity is not None:
            return count
    return network.depths[node]


class Layout:
    def __init__(self, system: System, recorded_crops: Iterable[tuple[str, str]] = ()) -> None:
        """`recorded_crops` are those that records give to districts."""
        self.series = numbered(system.series)
        self.indices = numbered(system.indices)
        self.flow_indices = numbered(name for name, index in system.indices.items() if index.kind == "flow")
        self.reservoirs = numbered(system.reservoirs)
        self.network, self.has_land = Network(system), system.has_land
        self.gauges = numbered(sorted(system.gauges, key=lambda name: -_depth(system, self.network, name)))
        self.mouth, self.outside = len(self.gauges), len(self.gauges) + 1
        self.nodes, self.rights = numbered(self.network.order), numbered(system.rights)
        self.pumps = numbered(system.delta.projects if system.delta else ())
        self.contracts = numbered(system.contracts)
        self.users = numbered([*system.districts, *system.private_users])
        self.banks = numbered(system.banks)
        self.accounts = numbered(_accounts(system, self))
        self.stakes = numbered(_stakes(system, self))
        self.basins = numbered(dict.fromkeys(stake.site for stake in self.stakes))
        self.paid_in = {user: _payment_contract(system, self, user) for user in self.users}
        self.swaps = [(name, district) for name, swap in system.swaps.items() for district in swap.districts]
        self.sales = [(name, buyer) for name, sale in system.balance_sales.items() for buyer in sale.buyers]
        self.crops = numbered(system.land.water_use)
        self.fields = numbered((name, crop) for name, own in system.districts.items() for crop in own.crops)
        self.powerhouses = numbered(system.powerhouses)
        reversible = [name for name, house in system.powerhouses.items() if house.pumped_storage]
        self.pumping_plants = numbered([*system.pumping_plants, *reversible])

        #: The district whose keys hold for each user.
        self.homes = {name: name for name in system.districts}
        self.homes |= {name: own.hosts[0] for name, own in system.private_users.items()}
        #: Each user's crops, and last its fallow land, which has none.
        self.plots = numbered(_plots(system, [*self.fields, *recorded_crops]) if system.has_land else ())
        cells = system.aquifers
        self.aquifers = numbered(cells)
        self.contacts = [
            (name, other) for name, cell in cells.items() for other in cell.neighbours | cell.below
        ]
        streams = {
            (name, key): own.gauge for name, cell in cells.items() for key, own in cell.streams.items()
        }
        self.streams = sorted(streams, key=lambda pair: self.gauges.get(streams[pair] or "", NONE))
        self.wetlands, self.communities = numbered(system.wetlands), numbered(system.communities)
        self.strips = numbered(strips_of(system))
        self.plantings = numbered((strip, crop) for strip in self.strips for crop in strip.crops)
        self._hosts = {name: bank.host for name, bank in system.banks.items()} | self.homes
        self._under = {site: self.aquifers[name] for name, cell in cells.items() for site in cell.under}
        self._wells = {site: self.aquifers[name] for name, cell in cells.items() for site in cell.wells}

    def under(self, site: str) -> int:
        """The aquifer below a user or a bank."""
        return self._under.get(site, self._under.get(self._hosts[site] or site, NONE))

    def drawn_on(self, site: str) -> int:
        """The one that its wells are in."""
        return self._wells.get(site, self._wells.get(self._hosts[site] or site, self.under(site)))

    def series_row(self, name: str | None) -> int:
        """An absent series is the last row, which stays zero."""
        return len(self.series) if name is None else self.series[name]

    def row(self, node: Node) -> int:
        """Among the reservoirs, or else among the gauges, whose last two are the delta and the outfall."""
        if node.kind in ("delta", "outfall"):
            return self.mouth if node.kind == "delta" else self.outside
        return (self.reservoirs if node.kind == "reservoir" else self.gauges)[node.name]

    def stake(self, user: str, bank: str) -> int:
        return next((row for s, row in self.stakes.items() if (s.user, s.bank) == (user, bank)), NONE)


def has_basins(system: System, site: str) -> bool:
    """A district has them if its files mention them, even at no size."""
    return site not in system.districts or "basin" in system.districts[site].model_fields_set


def _plots(system: System, fields: list[tuple[str, str]]) -> list[tuple[str, str | None]]:
    grown: dict[str, dict[str, None]] = {name: {} for name in system.districts}
    for district, crop in fields:
        grown[district][crop] = None
    for name, private in system.private_users.items():
        shared = [] if private.crops else [crop for host in private.hosts for crop in grown[host]]
        grown[name] = dict.fromkeys([*shared, *(crop for mix in private.crops.values() for crop in mix)])
    return [(user, crop) for user, crops in grown.items() if crops for crop in (*crops, None)]


def _accounts(system: System, layout: Layout) -> list[tuple[str, str]]:
    """By user, with the accounts on one reservoir together."""
    held = {(user, name) for name, contract in system.contracts.items() for user in contract.holders}
    for name, private in system.private_users.items():
        held |= {(name, contract) for user, contract in held if user in private.hosts}
    for swap in system.swaps.values():
        held |= {(user, name) for user in (*swap.districts, swap.partner) for name in (swap.give, swap.take)}
    for sale in system.balance_sales.values():
        held |= {(user, sale.contract) for user in (sale.seller, *sale.buyers)}

    def order(account: tuple[str, str]) -> tuple[int, int, int]:
        user, name = account
        return layout.users[user], layout.reservoirs[system.contracts[name].reservoir], layout.contracts[name]

    return sorted(held, key=order)


def _stakes(system: System, layout: Layout) -> list[Stake]:
    stakes = [
        Stake(member, name, bank.host or name)
        for name, bank in system.banks.items()
        for member in bank.members
    ]
    at_home = {stake.user for stake in stakes if stake.user == stake.site}
    stakes += [
        Stake(name, None, name)
        for name in system.districts
        if has_basins(system, name) and name not in at_home
    ]
    return sorted(stakes, key=lambda stake: layout.users[stake.user])


def _payment_contract(system: System, layout: Layout, user: str) -> str | None:
    """The contract in which a user is paid for recovered water: its largest that is exchangeable."""
    holders = system.private_users[user].hosts if user in system.private_users else [user]
    volumes = {
        name: sum(contract.holders.get(holder, 0) for holder in holders)
        for name, contract in system.contracts.items()
        if contract.exchangeable and (user, name) in layout.accounts
    }
    return max(sorted(volumes), key=lambda name: volumes[name], default=None)
