"""What validation reads of an instance that is still being built.

These are protocols so that validation need not import the classes that call it. The classes cannot move to a third
module, because users' pickles name `_instance`.
"""

from collections.abc import Mapping, Sequence
from typing import Protocol

from ._times import Time


class UncheckedFactory(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def machines(self) -> Sequence[int]: ...


class UncheckedTimes(Protocol):
    @property
    def processing(self) -> Sequence[Sequence[Time]]: ...
    @property
    def transport(self) -> Time: ...
    @property
    def assembly(self) -> Time: ...


class UncheckedProduct(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def factories(self) -> Mapping[str, UncheckedTimes]: ...
    @property
    def components(self) -> Sequence[str]: ...


class UncheckedInstance(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def stages(self) -> Sequence[str]: ...
    @property
    def factories(self) -> Sequence[UncheckedFactory]: ...
    @property
    def products(self) -> Sequence[UncheckedProduct]: ...
