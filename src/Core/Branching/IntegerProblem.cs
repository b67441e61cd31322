using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Sets;

namespace CompositeOpt.Core.Branching;

/// <summary>What all the parts of a search share.</summary>
/// <param name="NewOracle">Makes an oracle for one of several starts.</param>
/// <param name="Integers">What must be whole.</param>
/// <param name="HardSets">The sets that are constraints.</param>
/// <param name="Options">The settings.</param>
/// <param name="Deadline">When to stop.</param>
internal sealed record IntegerProblem(
    Func<ICompositeOracle> NewOracle, Integrality Integers, IReadOnlyList<PlacedSet> HardSets, SolverOptions Options,
    Deadline Deadline)
{
    public ICompositeOracle Oracle { get; } = NewOracle();

    public ProblemShape Shape => Oracle.Shape;

    /// <summary>Whether the problem without its integers is convex, so that nodes have proved bounds.</summary>
    public bool IsConvex => Shape.IsConvex && HardSets.Count == 0;

    public bool HasContinuousVariables => Integers.Variables.Length < Shape.Start.Length;

    /// <summary>Whether a solve with the integers fixed has something to find, and needs no integer stage.</summary>
    public bool IsWorthCompleting => HasContinuousVariables && !Integers.HasIntegerStages;
}
