using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Indexing;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Simulation;

namespace CompositeOpt.Modeling.Problems;

/// <summary>
/// A problem as its author stated it, whether in a model file, in SMPS or in C#. All its nodes are of one graph.
/// </summary>
internal sealed record Model
{
    public string? Name { get; init; }

    /// <summary>The first-stage variables. Their entries are numbered consecutively, in this order.</summary>
    public required IReadOnlyList<Variable> Variables { get; init; }

    /// <summary>The objective with the author's sign. It does not depend on the scenario.</summary>
    public required Node Objective { get; init; }

    public bool Maximize { get; init; }

    public IReadOnlyList<Constraint> Constraints { get; init; } = [];

    public ScenarioSource? Scenarios { get; init; }

    /// <summary>The second stages that <see cref="Leaf.Recourse"/> nodes stand for.</summary>
    public IReadOnlyList<SecondStage> SecondStages { get; init; } = [];

    /// <summary>What the reader wants the user to know, such as probabilities that it had to scale.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>
    /// If its file has a large matrix or an idiom, reads it again written out, the form that version 0.1 fingerprints.
    /// </summary>
    public Func<Model>? WrittenOut { get; init; }

    /// <summary>Whether a variable of either stage must be a whole number.</summary>
    public bool HasIntegers => Variables.Any(variable => variable.IsInteger) || SecondStages.Any(s => s.HasIntegers);

    /// <summary>The expressions of one stage: its objective, and then the two sides of each constraint.</summary>
    public static IEnumerable<Node> Roots(Node objective, IEnumerable<Constraint> constraints) =>
        constraints.SelectMany(constraint => new[] { constraint.Left, constraint.Right }).Prepend(objective);

    /// <summary>The same model with every variable continuous.</summary>
    public Model Relaxed()
    {
        static Variable[] Continuous(IEnumerable<Variable> variables) =>
            [.. variables.Select(variable => variable with { IsInteger = false })];
        SecondStage[] stages = [.. SecondStages.Select(s => s with { Variables = Continuous(s.Variables) })];
        return this with { Variables = Continuous(Variables), SecondStages = stages };
    }

    /// <summary>Whether each scenario takes a second stage or a simulation.</summary>
    public bool IsCostly() => SecondStages.Count > 0 || SimulatorOutput.In(AllRoots()).Any();

    /// <summary>The variables of the first stage, and then those of each second stage.</summary>
    public IEnumerable<Variable> AllVariables() => Variables.Concat(SecondStages.SelectMany(stage => stage.Variables));

    /// <summary>The roots of the first stage, and then those of each second stage.</summary>
    public IEnumerable<Node> AllRoots()
    {
        var ofSecondStages = SecondStages.SelectMany(stage => Roots(stage.Objective, stage.Constraints));
        return Roots(Objective, Constraints).Concat(ofSecondStages);
    }

    /// <summary>
    /// The constraints with their sides from <paramref name="roots"/>, a copy of their <see cref="Roots"/>.
    /// </summary>
    public static Constraint[] WithSides(IEnumerable<Constraint> constraints, Node[] roots) =>
        [.. constraints.Select((old, k) => old with { Left = roots[(2 * k) + 1], Right = roots[(2 * k) + 2] })];
}

/// <summary>
/// A scalar or a vector of variables. Each array has an entry for each of them; a missing bound is infinite.
/// </summary>
internal sealed record Variable(string Name, bool IsVector, double[] Lower, double[] Upper, double[] Start)
{
    public int Size => Lower.Length;

    /// <summary>Whether its entries must be whole numbers. A binary variable is such a one between 0 and 1.</summary>
    public bool IsInteger { get; init; }

    /// <summary>The name of the set of each index; empty unless it is over sets.</summary>
    public IReadOnlyList<string> Sets { get; init; } = [];

    /// <summary>The labels of each entry; empty for a scalar and for a plain vector.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Labels { get; init; } = [];

    /// <summary>The positions of the integer entries, where those of some variables are numbered in turn.</summary>
    public static int[] IntegerEntries(IEnumerable<Variable> variables)
    {
        var marks = variables.SelectMany(variable => Enumerable.Repeat(variable.IsInteger, variable.Size));
        return [.. marks.Index().Where(mark => mark.Item).Select(mark => mark.Index)];
    }

    /// <summary>The same variable, with the labels of a shape. A scalar and a plain vector have none.</summary>
    public Variable Over(Shape shape) => shape is { IsNumbered: true, Axes.Count: <= 1 } ? this : this with
    {
        Sets = shape.IsNumbered ? [] : [.. shape.Components.Select(set => set.Name)],
        Labels = [.. Enumerable.Range(0, shape.Size).Select(shape.LabelsOf)],
    };

    /// <summary>
    /// The start of a variable that was given none: the middle of two bounds, or else the feasible value nearest 0.
    /// </summary>
    public static double DefaultStart(double lower, double upper) =>
        double.IsFinite(lower) && double.IsFinite(upper) ? (lower / 2) + (upper / 2) : Math.Clamp(0, lower, upper);
}

internal enum Relation
{
    AtMost,
    AtLeast,
    Equal,

    /// <summary>
    /// The buffered probability that the left side is positive is at most the right side, a constant in (0, 1].
    /// </summary>
    BufferedProbabilityAtMost,

    /// <summary>
    /// The probability that the left side is positive is at most the right side, a constant in (0, 1).
    /// </summary>
    ProbabilityAtMost,
}

/// <summary>A relation between two expressions. If either depends on the scenario, it must hold in every one.</summary>
internal sealed record Constraint(Node Left, Relation Relation, Node Right, Origin Origin)
{
    /// <summary>
    /// For a limit state that is a maximum, what the author calls each of its arguments; empty if that is not known.
    /// </summary>
    public IReadOnlyList<string> CutSets { get; init; } = [];

    /// <summary>
    /// Whether its left side is a limit state, and its right the target of either kind of probability.
    /// </summary>
    public bool LimitsFailure => Relation is Relation.BufferedProbabilityAtMost or Relation.ProbabilityAtMost;

    /// <summary>Whether the scenarios have any part in it, directly or through a measure.</summary>
    public bool IsUncertain => ((Left.Dependence | Right.Dependence) & (Dependence.Scenario | Dependence.Runtime)) != 0;
}

/// <summary>A minimisation in variables of its own, solved once in each scenario.</summary>
internal sealed record SecondStage(
    string Name,
    IReadOnlyList<Variable> Variables,
    Node Objective,
    IReadOnlyList<Constraint> Constraints, Origin Origin)
{
    public bool HasIntegers => Variables.Any(variable => variable.IsInteger);
}
