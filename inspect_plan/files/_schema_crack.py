"""The [crack], [growth] and [sn] tables of a study."""

import dataclasses
from typing import Annotated, Any, Literal

from pydantic import Field

from inspect_plan import crack_growth as cg
from inspect_plan._checks import require_positive
from inspect_plan.errors import InputError, located
from inspect_plan.files._schema import Context, Number, Section
from inspect_plan.files._schema_loading import LoadingSection
from inspect_plan.files._schema_numbers import constants, quantities, require_keys

_MOST_TABLE_ROWS = 2000
_MOST_BRANCHES = 20


class _GeometrySection(Section):
    factor: Number = Field(1.0, description="Multiplies Y, as a model uncertainty.")


class ConstantSection(_GeometrySection):
    """A geometry factor that does not change with the size."""

    type: Literal["constant"] = Field(description="The kind of geometry.")
    y: Number = Field(1.0, description="Y in K = Y·S·√(πa).")

    def build(self, context: Context) -> cg.Geometry:
        return cg.ConstantGeometry(**quantities(self, context, "y", "factor"))


class ThroughSection(_GeometrySection):
    """A through crack from the edge of a plate, or in its middle (a is then the half-length)."""

    type: Literal["edge", "centre"] = Field(description="The kind of geometry.")
    width: Number = Field(description="The plate's full width in mm.")

    def build(self, context: Context) -> cg.Geometry:
        numbers = quantities(self, context, "width", "factor")
        return cg.EdgeCrack(**numbers) if self.type == "edge" else cg.CentreCrack(**numbers)


class TableSection(_GeometrySection):
    """Y at given sizes, linear between them."""

    type: Literal["table"] = Field(description="The kind of geometry.")
    sizes: list[Number] = Field(max_length=_MOST_TABLE_ROWS, description="Sizes in mm, ascending.")
    y: list[Number] = Field(max_length=_MOST_TABLE_ROWS, description="Y at each size.")

    def build(self, context: Context) -> cg.Geometry:
        with located("y"):
            y = tuple(map(context.quantity, self.y))
        sizes = constants(self, context, "sizes")
        return cg.TabulatedGeometry(sizes=sizes, y=y, **quantities(self, context, "factor"))


class BranchSection(Section):
    """One branch of Mk = max(1, v·(z/B)^w), for the depth z and the thickness B."""

    v: Number = Field(description="The coefficient.")
    w: Number = Field(description="The exponent, zero or less.")
    up_to: Number | None = Field(None, description="The z/B at which the next branch takes over.")


class WeldSection(Section):
    """The weld toe's factor Mk: from the attachment length, from v and w, or from lists of branches."""

    attachment_length: Number | None = Field(None, description="From toe to toe in mm, for Mk of BS 7910.")
    v: Number | None = Field(None, description="The coefficient in Mk = max(1, v·(z/B)^w).")
    w: Number | None = Field(None, description="The exponent in Mk = max(1, v·(z/B)^w).")
    membrane: list[BranchSection] | None = Field(
        None, max_length=_MOST_BRANCHES, description="Branches for membrane stress, the shallowest first."
    )
    bending: list[BranchSection] | None = Field(
        None, max_length=_MOST_BRANCHES, description="Branches for bending; by default those for membrane."
    )
    surface_depth: Number = Field(0.15, description="The depth z in mm at which the crack's ends take Mk.")

    def build(self, context: Context, thickness: float | str) -> cg.WeldToe:
        def branch(section: Section, *keys: str) -> cg.Magnification:
            return cg.Magnification(**quantities(section, context, "v", "w", *keys))

        if self.attachment_length is not None:
            require_keys(self, "attachment_length", allowed=("attachment_length", "surface_depth"))
            length = quantities(self, context, "attachment_length")["attachment_length"]
            if isinstance(length, float):
                require_positive(attachment_length=length)
            weld = cg.WeldToe.from_attachment(length=length, thickness=thickness)
        elif self.membrane is not None:
            require_keys(self, "membrane", allowed=("membrane", "bending", "surface_depth"))
            weld = cg.WeldToe(
                membrane=tuple(branch(one, "up_to") for one in self.membrane),
                bending=tuple(branch(one, "up_to") for one in self.bending or ()),
            )
        else:
            require_keys(self, "a weld without attachment_length or membrane", ("v", "w"), ("surface_depth",))
            weld = cg.WeldToe(membrane=(branch(self),))
        with located("surface_depth"):
            return dataclasses.replace(weld, surface_depth=context.constant(self.surface_depth))


class SurfaceSection(_GeometrySection):
    """A semi-elliptical surface crack in a plate (Newman and Raju)."""

    type: Literal["surface"] = Field(description="The kind of geometry.")
    thickness: Number = Field(description="The plate's thickness in mm.")
    width: Number = Field(description="The plate's full width in mm.")
    aspect_ratio: Number = Field(description="The initial depth over the half-length, a/c.")
    bending_ratio: Number = Field(0.0, description="The share of the stress range that is bending.")
    surface_factor: Number = Field(1.0, description="Multiplies Y at the crack's ends only.")
    weld: WeldSection | None = Field(None, description="The weld toe that the crack starts from.")

    def build(self, context: Context) -> cg.SurfaceCrack:
        numbers = quantities(
            self, context, "thickness", "width", "aspect_ratio", "bending_ratio", "surface_factor", "factor"
        )
        with located("weld"):
            weld = None if self.weld is None else self.weld.build(context, numbers["thickness"])
        return cg.SurfaceCrack(weld=weld, **numbers)


class ModelErrorSection(Section):
    """How far a real crack wanders around its growth curve; `fit growth` estimates it."""

    std: Number = Field(description="The standard deviation of ln(time taken) within each band of depth.")
    edges: list[Number] = Field(description="The depths in mm between the bands, ascending.")
    bias: list[Number] = Field([], description="For each band, ln(median time taken / the law's time).")
    bias_error: list[Number] = Field([], description="For each band, the standard error of its bias.")

    def build(self, context: Context) -> cg.ModelError:
        lists: dict[str, Any] = {
            key: constants(self, context, key) for key in ("edges", "bias", "bias_error")
        }
        return cg.ModelError(**lists, **quantities(self, context, "std"))


class GrowthSection(Section):
    """The growth law, in mm per cycle against ΔK in MPa·√mm."""

    law: Literal["paris", "two_stage"] | None = Field(None, description="The kind of law; or give a preset.")
    preset: str | None = Field(None, description=f"One of: {', '.join(cg.GROWTH_PRESETS)}.")
    scatter: Number | None = Field(
        None, description="A preset's standard deviations of ln C above its mean line; by default random."
    )
    C: Number | None = Field(None, description="Paris' coefficient.")
    m: Number | None = Field(None, description="Paris' exponent.")
    C1: Number | None = Field(None, description="The coefficient of the stage at low ΔK.")
    m1: Number | None = Field(None, description="The exponent of the stage at low ΔK.")
    C2: Number | None = Field(None, description="The coefficient of the stage at high ΔK.")
    m2: Number | None = Field(None, description="The exponent of the stage at high ΔK.")
    threshold: Number | None = Field(
        None, description="No growth up to this ΔK. By default 0, or the preset's."
    )
    model_error: ModelErrorSection | None = Field(None, description="The wander around the growth curve.")

    def build(self, context: Context) -> cg.GrowthLaw:
        common = ("threshold", "model_error")
        if self.preset is not None:
            require_keys(self, "a preset", allowed=("preset", "scatter", *common))
            law = cg.growth_preset(self.preset, **quantities(self, context, "scatter"))
            return dataclasses.replace(law, **quantities(self, context, "threshold"))
        if self.law is None:
            raise InputError('there is no law. Give law = "paris", law = "two_stage" or a preset.')
        keys = ("C", "m") if self.law == "paris" else ("C1", "m1", "C2", "m2")
        require_keys(self, f'law = "{self.law}"', keys, ("law", *common))
        numbers = quantities(self, context, *keys, "threshold")
        return cg.Paris(**numbers) if self.law == "paris" else cg.TwoStage(**numbers)


class CrackSection(Section):
    """The crack's sizes in mm: the depth of a surface or edge crack, the half-length of a centre crack."""

    initial_size: Number = Field(description="The size at initiation.")
    critical_size: Number = Field(description="The size at failure.")
    geometry: Annotated[
        ConstantSection | ThroughSection | TableSection | SurfaceSection, Field(discriminator="type")
    ] = Field(description="The geometry function Y.")
    initiation_time: Number = Field(0.0, description="The age before which there is no crack.")
    toughness: Number | None = Field(None, description="In MPa·√mm. The crack also fails where K reaches it.")
    max_stress: Number | None = Field(None, description="The largest stress in MPa, for the toughness.")

    def build(
        self, context: Context, growth: GrowthSection, loading: LoadingSection, in_cycles: bool
    ) -> cg.CrackModel:
        with located("crack.geometry"):
            geometry = self.geometry.build(context)
        with located("growth"):
            law = growth.build(context)
        with located("growth.model_error"):
            error = None if growth.model_error is None else growth.model_error.build(context)
        with located("loading"):
            stresses = loading.build(context, in_cycles)
        with located("crack"):
            numbers = quantities(
                self, context, "initial_size", "critical_size", "initiation_time", "toughness", "max_stress"
            )
            return cg.CrackModel(geometry=geometry, law=law, loading=stresses, model_error=error, **numbers)


class SNSection(Section):
    """The detail's S-N curve: a class of DNV-RP-C203, or lines of your own."""

    curve: str | None = Field(None, description=f"The detail class: {', '.join(cg.SN_CLASSES)}.")
    environment: Literal["air", "cathodic_protection", "free_corrosion"] | None = Field(
        None, description="Where the detail is, for a class. By default in air."
    )
    thickness: Number | None = Field(None, description="In mm, for the thickness effect; none without it.")
    reference_thickness: Number | None = Field(None, description="No thickness effect up to it; 25 mm.")
    thickness_exponent: Number | None = Field(None, description="k; by default that of the class.")
    factor: Number | None = Field(None, description="Multiplies the stress ranges for this curve alone.")
    log_std: Number | None = Field(None, description="The standard deviation of log N; 0.2 by default.")
    miner_sum: Number | None = Field(None, description="Miner's sum at failure, for β; 1 by default.")
    design_life: Number | None = Field(
        None, description="Scales all stress ranges of [loading] so that the design curve gives this life."
    )
    log_a1: Number | None = Field(None, description="log10 a of your own design line at high ranges.")
    m1: Number | None = Field(None, description="Its slope.")
    log_a2: Number | None = Field(None, description="log10 a beyond the knee; by default the lines meet.")
    m2: Number | None = Field(None, description="The slope beyond the knee.")
    knee_cycles: Number | None = Field(None, description="Where the slope changes; 1e7 by default.")

    def build(self, context: Context) -> cg.SNCurve:
        common = ("thickness", "reference_thickness", "thickness_exponent", "factor", "log_std", "miner_sum")
        with located("sn"):
            if self.curve is not None:
                require_keys(self, "a detail class", allowed=("curve", "environment", "design_life", *common))
                curve = cg.sn_preset(self.curve, self.environment or "air")
                curve = dataclasses.replace(curve, **quantities(self, context, *common))
            else:
                needed = ("log_a1", "m1", *(("thickness_exponent",) if self.thickness is not None else ()))
                optional = ("log_a2", "m2", "knee_cycles", *common)
                what = 'an S-N curve without a class (such as curve = "D")'
                require_keys(self, what, needed, ("design_life", *optional))
                curve = cg.SNCurve(**quantities(self, context, "log_a1", "m1", *optional))
            return curve
