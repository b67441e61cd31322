using CompositeOpt.Modeling.Convexity;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Numerics.Linear;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>
/// A function of the decision and the scenario that is not a formula, such as a second stage. Blocks keep its values
/// and slopes as extra columns, and kernels read them there.
/// </summary>
internal abstract class ScenarioFunction
{
    /// <summary>The variables that it depends on, in rising order.</summary>
    public abstract int[] Variables { get; }

    /// <summary>At most how many independent directions its slopes have in a scenario.</summary>
    public virtual int SlopeRank => Variables.Length;

    /// <summary>
    /// Whether it is a component of F, evaluated at the centre alone. If not it is part of h, with a convex local model
    /// that is evaluated at trial points too, and may stand only where a larger value is worse.
    /// </summary>
    public abstract bool IsSmooth { get; }

    /// <summary>Whether it is convex in x, and its local model lies below it everywhere.</summary>
    public abstract bool IsConvex { get; }

    /// <summary>Whether its local model is the function itself, whatever the centre.</summary>
    public abstract bool IsOwnModel { get; }

    /// <summary>Whether it uses the smoothing η, which the outer loop must then drive to 0.</summary>
    public virtual bool IsRegularised => false;

    /// <summary>Whether its feasibility cuts hold at every centre.</summary>
    public virtual bool HasGlobalFeasibilityCuts => IsOwnModel || IsSmooth;

    /// <summary>
    /// Whether it heeds <see cref="Core.Oracles.Approximation.Thinning"/>, and is costly enough to gain by it.
    /// </summary>
    public virtual bool CanBeThinned => false;

    /// <summary>
    /// Whether it heeds <see cref="Fidelity.UsesStoredCuts"/>, and is costly enough to gain by that.
    /// </summary>
    public virtual bool HasStoredCuts => false;

    /// <summary>What is known of the leaf that stands for it.</summary>
    public Fact FactAt(Node leaf) =>
        new(Interval.All, IsConvex ? Curvature.Convex : Curvature.Unknown, !IsSmooth, IsSmooth ? null : leaf);

    /// <summary>Its evaluator for one block.</summary>
    public abstract IScenarioFunction Open(ScenarioRange scenarios);

    /// <summary>Where it is finite in a scenario, as <see cref="Core.Oracles.DomainCut.Domain"/> gives that.</summary>
    public virtual LinearProgram? DomainOf(long scenario, double[] point) => null;

    /// <summary>Names the scenario and the cause of a feasibility cut that its evaluator reported.</summary>
    public abstract string Describe(FeasibilityCut cut);
}
