using CompositeOpt.Core.Cuts;
using CompositeOpt.Core.Master;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Bundle;

/// <summary>
/// Constructs the lower model of h after each kind of step, as lines 13, 17 and 22 of Algorithm 2 ask.
/// </summary>
internal sealed class ModelKeeper(ProblemShape shape, SolverOptions options, BundleState state)
{
    public ILowerModel Kind { get; } =
        options.LowerModel == LowerModel.CuttingPlane ? new CuttingPlaneModel(shape) : new ThreeLayerModel(shape);

    public bool IsThreeLayer => Kind is ThreeLayerModel;

    private CutBundle Bundle => state.Bundle;

    /// <summary>The model at the centre, over the approximation's X.</summary>
    public LocalModel Current() => Confined(Kind.Around(state.Centre, state.Merit, [.. Bundle.Cuts]));

    /// <summary>The three-layer model; from the centre's cuts alone if the bundle is of another kind.</summary>
    public LocalModel ThreeLayers()
    {
        if (IsThreeLayer)
            return Current();
        List<BundleCut> cuts = [.. state.Centre.Terms.Cuts.Select(cut => BundleCut.AtCentre(cut, BundleCut.NoOrigin))];
        return Confined(new ThreeLayerModel(shape).Around(state.Centre, state.Merit, cuts));
    }

    /// <summary>Gives the model the centre's cuts at the present ρ.</summary>
    public void TouchCentre()
    {
        var centre = state.Centre;
        var cuts = Kind.CutsFrom(centre.Terms, centre, new double[centre.Point.Length], state.Merit);
        Bundle.AddAtCentre(cuts, centre.Point);
    }

    /// <summary>Starts afresh, once the centre has jumped from a point or the function has changed.</summary>
    /// <param name="from">The old centre.</param>
    /// <param name="isSameFunction">Whether the cuts that hold everywhere still do.</param>
    public void Restart(double[] from, bool isSameFunction)
    {
        var keepsCuts = isSameFunction && IsThreeLayer;
        var hasMoved = from != state.Centre.Point;
        bool Holds(BundleCut cut) =>
            cut.Term == BundleCut.Domain ? !hasMoved || shape.HasGlobalDomainCuts : keepsCuts && HoldsEverywhere(cut);
        Bundle.MoveCentre(new Probe(from, state.Centre.Point), Holds);
        TouchCentre();
    }

    /// <summary>
    /// After a serious step. A cut of h stays valid in z when the centre moves, but its slope in x, ∇F(x̂)ᵀs, does not.
    /// So the active cuts come composed with the new linearisation.
    /// </summary>
    public void Follow(Trial trial, List<CarriedCut> carried)
    {
        Bundle.Prune(trial.Evidence, options.Bundle);
        Bundle.MoveCentre(trial.Probe, HoldsEverywhere);
        var keepsCarried = options.Bundle != BundlePolicy.Economical && options.Uses(Devices.CarriedCuts);
        foreach (var (_, cut, origin, probe) in keepsCarried ? carried : [])
            Bundle.AddCarried(cut, origin, probe);
        TouchCentre();
    }

    /// <summary>
    /// After any other step: adds the cuts at its point, and says whether any of them raised the model.
    /// </summary>
    public bool Improve(Trial trial, TermCuts found)
    {
        var cuts = found.IsFinite() ? Kind.CutsFrom(found, state.Centre, trial.Probe.Displacement(), trial.Merit) : [];
        Bundle.Prune(trial.Evidence, options.Bundle);
        return Bundle.Add(cuts, found.DomainCuts, trial.Probe, trial.Model);
    }

    private bool HoldsEverywhere(BundleCut cut) =>
        cut.Term == BundleCut.Domain ? shape.HasGlobalDomainCuts : Kind.LifeOf(cut.Term) == CutLife.Global;

    private LocalModel Confined(LocalModel model) => state.Approximation.Box is { } box
        ? model with { Shape = model.Shape with { Region = shape.Region.Within(box) } }
        : model;
}
