using CompositeOpt.Modeling.Blocks;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Modeling.Splitting;

/// <summary>
/// A function of the decision and the scenario that is not a formula, such as a second stage. Blocks keep its values and slopes
/// as extra columns, and kernels read them there.
/// </summary>
internal abstract class ScenarioFunction
{
    /// <summary>The variables that it depends on, in rising order.</summary>
    public abstract int[] Variables { get; }

    /// <summary>
    /// Whether it is a component of F, evaluated at the centre alone. If not it is part of h, with a convex local model that is
    /// evaluated at trial points too, and may stand only where a larger value is worse.
    /// </summary>
    public abstract bool IsSmooth { get; }

    /// <summary>Whether it is convex in x, and its local model lies below it everywhere.</summary>
    public abstract bool IsConvex { get; }

    /// <summary>Whether its local model is the function itself, whatever the centre.</summary>
    public abstract bool IsOwnModel { get; }

    /// <summary>Whether it uses the smoothing η, which the outer loop must then drive to 0.</summary>
    public virtual bool IsRegularised => false;

    /// <summary>Whether its obstructions hold at every centre.</summary>
    public virtual bool HasGlobalObstructions => IsOwnModel || IsSmooth;

    /// <summary>Whether it heeds <see cref="Core.Oracles.Approximation.Thinning"/>, and is costly enough to gain by it.</summary>
    public virtual bool CanBeThinned => false;

    /// <summary>
    /// Whether it can be <see cref="Core.Oracles.Approximation.Recalled"/>, and is costly enough to gain by that.
    /// </summary>
    public virtual bool CanRecall => false;

    /// <summary>The functions of a model, by the leaves that stand for them.</summary>
    public static Func<Node, ScenarioFunction?> Of(Model model) => leaf => leaf.Operation == Leaf.Recourse
        ? new Recourse.StageFunction(model, model.SecondStages[leaf.Index])
        : null;

    /// <summary>Its evaluator for one block.</summary>
    public abstract IScenarioFunction Open(ScenarioRange scenarios);

    /// <summary>Names the scenario and the cause of an obstruction that its evaluator reported.</summary>
    public abstract string Describe(Obstruction obstruction);
}
