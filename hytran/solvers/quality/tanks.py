"""The four models of mixing in a tank."""

from hytran.model.quality import MixingModel
from hytran.solvers.quality.plan import QualityPlan
from hytran.solvers.quality.segments import SegmentQueues
from hytran.support.views import FloatView, IntView

_TWO_COMPARTMENT = MixingModel.TWO_COMPARTMENT.value
_FIFO = MixingModel.FIFO.value
_LIFO = MixingModel.LIFO.value


class TankMixer:
    """Keeps the tanks' contents, in the queues that follow those of the links. A mass is concentration times m3.

    A mixed tank is one segment. Of two compartments, the inlet zone is the front. A LIFO tank is filled and
    drained at the front. Whatever exceeds a tank's maximum volume overflows.
    """

    def __init__(self, plan: QualityPlan, queues: SegmentQueues) -> None:
        self._queues = queues
        self._first_queue = len(plan.pipes.volume_m3)
        self._tolerance = plan.quality.tolerance
        self._model: IntView = plan.tanks.model
        self._max_volume: FloatView = plan.tanks.max_volume_m3
        self._inlet_volume: FloatView = plan.tanks.inlet_volume_m3
        self.overflowed_mass = 0.0
        self.mass_lost_in_merging = 0.0
        for tank in range(len(self._model)):
            self._fill(tank, plan.tanks.initial_volume_m3[tank], plan.tanks.initial_quality[tank])

    def mix(self, tank: int, volume_in: float, mass_in: float, volume_out: float) -> float:
        """Pass one step's water through a tank, and return the concentration at its outlet."""
        if self._model[tank] == _TWO_COMPARTMENT:
            return self._mix_in_two_zones(tank, volume_in, mass_in, volume_out)
        if self._model[tank] == _FIFO:
            return self._first_in_first_out(tank, volume_in, mass_in, volume_out)
        if self._model[tank] == _LIFO:
            return self._last_in_first_out(tank, volume_in, mass_in, volume_out)
        queue = self._first_queue + tank
        segment = self._queues.front[queue]
        concentration = self._mix_into(queue, segment, volume_in, mass_in)
        self._resize(queue, segment, volume_in - volume_out, self._max_volume[tank], concentration)
        return concentration

    def _fill(self, tank: int, volume: float, concentration: float) -> None:
        queue = self._first_queue + tank
        if self._model[tank] == _TWO_COMPARTMENT:
            inlet_volume = min(volume, self._inlet_volume[tank])
            self._queues.push_back(queue, inlet_volume, concentration)
            volume -= inlet_volume
        self._queues.push_back(queue, volume, concentration)

    def _mix_into(self, queue: int, segment: int, volume: float, mass: float) -> float:
        """Return the concentration of a segment's water mixed with some more. The segment is unchanged."""
        held, concentration = self._queues.segment_volume[segment], self._queues.concentration(queue, segment)
        return (held * concentration + mass) / (held + volume) if volume > 0.0 else concentration

    def _resize(self, queue: int, segment: int, gain: float, max_volume: float, concentration: float) -> None:
        volume = max(self._queues.segment_volume[segment] + gain, 0.0)
        if volume > max_volume:
            self.overflowed_mass += (volume - max_volume) * concentration
            volume = max_volume
        self._queues.set_segment(queue, segment, volume, concentration)

    def _mix_in_two_zones(self, tank: int, volume_in: float, mass_in: float, volume_out: float) -> float:
        queues, queue = self._queues, self._first_queue + tank
        inlet_zone, main_zone = queues.front[queue], queues.back[queue]
        gain, max_inlet_volume = volume_in - volume_out, self._inlet_volume[tank]
        if gain > 0.0:
            passed_on = max(queues.segment_volume[inlet_zone] + gain - max_inlet_volume, 0.0)
            concentration = self._mix_into(queue, inlet_zone, volume_in, mass_in)
            in_main_zone = self._mix_into(queue, main_zone, passed_on, passed_on * concentration)
        else:
            drawn_back = min(queues.segment_volume[main_zone], -gain)
            in_main_zone = queues.concentration(queue, main_zone)
            mass_in += drawn_back * in_main_zone
            concentration = self._mix_into(queue, inlet_zone, volume_in + drawn_back, mass_in)
            passed_on = -drawn_back
        self._resize(queue, inlet_zone, gain - passed_on, max_inlet_volume, concentration)
        self._resize(queue, main_zone, passed_on, self._max_volume[tank] - max_inlet_volume, in_main_zone)
        return concentration

    def _first_in_first_out(self, tank: int, volume_in: float, mass_in: float, volume_out: float) -> float:
        queues, queue = self._queues, self._first_queue + tank
        if volume_in > 0.0 and not self._joins(queue, queues.back[queue], volume_in, mass_in / volume_in):
            queues.push_back(queue, volume_in, mass_in / volume_in)
        overflow = max(queues.volume[queue] - volume_out - self._max_volume[tank], 0.0)
        if volume_out + overflow == 0.0:
            return queues.concentration(queue, queues.front[queue])
        concentration = self._drain(queue, volume_out + overflow) / (volume_out + overflow)
        self.overflowed_mass += overflow * concentration
        return concentration

    def _last_in_first_out(self, tank: int, volume_in: float, mass_in: float, volume_out: float) -> float:
        queues, queue = self._queues, self._first_queue + tank
        gain = volume_in - volume_out
        if gain <= 0.0 < volume_out:
            return (mass_in + self._drain(queue, -gain)) / volume_out
        if gain > 0.0 and not self._joins(queue, queues.front[queue], gain, mass_in / volume_in):
            queues.push_front(queue, gain, mass_in / volume_in)
        concentration = queues.concentration(queue, queues.front[queue])
        if gain > 0.0:
            self.mass_lost_in_merging += volume_out * (mass_in / volume_in - concentration)
        overflow = queues.volume[queue] - self._max_volume[tank]
        if overflow > 0.0:  # the oldest water spills, as in EPANET
            queues.reverse(queue)
            self.overflowed_mass += self._drain(queue, overflow)
            queues.reverse(queue)
        return concentration

    def _joins(self, queue: int, segment: int, volume: float, concentration: float) -> bool:
        """Add water to a segment if it needs none of its own, and return whether that was done."""
        queues = self._queues
        held_concentration = queues.concentration(queue, segment)
        if abs(held_concentration - concentration) < self._tolerance:
            queues.set_segment(queue, segment, queues.segment_volume[segment] + volume, held_concentration)
            self.mass_lost_in_merging += volume * (concentration - held_concentration)
            return True
        if queues.is_too_fine(queue, segment):
            queues.blend(queue, segment, volume, concentration)
            return True
        return False

    def _drain(self, queue: int, volume: float) -> float:
        """Return the mass in a volume taken from the front. An emptied tank keeps its last concentration."""
        queues = self._queues
        last_concentration = queues.concentration(queue, queues.back[queue])
        mass = queues.withdraw(queue, volume)
        if queues.front[queue] < 0:
            queues.push_back(queue, 0.0, last_concentration)
        return mass + (volume - queues.withdrawn_volume) * last_concentration
