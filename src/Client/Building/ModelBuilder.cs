using System.Runtime.CompilerServices;
using CompositeOpt.Client.Building;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Simulation;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt;

/// <summary>
/// Builds in C# what a model file says in YAML. A fault is an <see cref="InputException"/>, thrown as early as it can
/// be seen.
/// </summary>
/// <param name="name">The model's name, which lists of jobs show.</param>
public sealed partial class ModelBuilder(string? name = null) : ProgramBuilder(new Graph(), Leaf.Variable)
{
    private const string AddScenarios = "add a Column or a Random input";

    private readonly ScenarioBuilder scenarios = new();
    private readonly List<(SecondStage Program, int FirstIndex)> stages = [];
    private readonly Dictionary<(string, int), SimulatorOutput[]> simulators = [];
    private int stageVariables;

    /// <summary>Adds a column of data, with one number for each scenario. The numbers are copied.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="values">The numbers, all finite.</param>
    public Expr Column(string name, IEnumerable<double> values) =>
        new(Graph.Column(scenarios.AddColumn(name, [.. values])));

    /// <summary>Weighs the rows. The weights are scaled to sum to 1, and rows of weight 0 are left out.</summary>
    /// <param name="weights">A number for each scenario.</param>
    public void Weights(IEnumerable<double> weights) => scenarios.Weights = [.. weights];

    /// <summary>Says how many scenarios to draw of the <see cref="Random"/> inputs.</summary>
    /// <param name="count">The number of scenarios.</param>
    /// <param name="seed">The seed. With the same names and seed, a model file draws the same numbers.</param>
    public void Sample(long count, long seed = 1) => scenarios.Sample = (count, seed);

    /// <summary>Says how the scenarios are drawn. The default is <see cref="SamplingMethod.Auto"/>.</summary>
    /// <param name="method">The way.</param>
    public void Sampling(SamplingMethod method)
    {
        if (!Enum.IsDefined(method))
            throw new InputException($"{method} is not a way of sampling");
        scenarios.Method = method;
    }

    /// <summary>Adds a random input, independent of the others unless you <see cref="Correlate"/> it.</summary>
    /// <param name="name">Its name, which chooses its stream of random numbers.</param>
    /// <param name="distribution">Its distribution.</param>
    public Expr Random(string name, Marginal distribution) => new(scenarios.AddRandom(name, distribution, Graph));

    /// <summary>
    /// Correlates some <see cref="Random"/> inputs through a Gaussian copula, so that each keeps its distribution. As
    /// in a model file there is one such group, and zeros in its matrix keep inputs independent.
    /// </summary>
    /// <param name="inputs">Two or more random inputs.</param>
    /// <param name="matrix">The correlations of their normal scores: a row and a column for each, in order.</param>
    public void Correlate(IReadOnlyList<Expr> inputs, double[,] matrix)
    {
        ArgumentNullException.ThrowIfNull(inputs);
        ArgumentNullException.ThrowIfNull(matrix);
        scenarios.Correlate([.. inputs.Select(input => input.In(Graph))], matrix);
    }

    /// <summary>Demands that the decision lie in a set.</summary>
    /// <param name="set">The set.</param>
    /// <param name="text">What results and messages call it. The compiler supplies it as you wrote it.</param>
    public void Within(VariableSet set, [CallerArgumentExpression(nameof(set))] string text = "") =>
        SubjectTo(set.Set <= 0, text);

    /// <summary>Adds a program that is solved in each scenario, and gives its optimal value.</summary>
    /// <param name="name">What messages call it.</param>
    /// <param name="describe">
    /// Gives it its own variables, objective and constraints, which may use this model's variables and data.
    /// </param>
    public Expr SecondStage(string name, Action<ProgramBuilder> describe)
    {
        ArgumentNullException.ThrowIfNull(describe);

        // Until the model is built, the variables of all stages are numbered together, so that a stray one shows.
        var first = stageVariables;
        var stage = new ProgramBuilder(Graph, Leaf.SecondStageVariable, first);
        describe(stage);
        var cost = stage.IsMaximized ? -stage.Objective : stage.Objective;
        var program = new SecondStage(name, [.. stage.Declared], cost, [.. stage.Constraints], new Origin(name, null));
        bool IsForeign(Node node) => node.Operation == Leaf.Recourse || node.Operation is SimulatorOutput
            || (node.Operation == Leaf.SecondStageVariable && node.Index < first);
        if (Graph.Reachable(Model.Roots(program.Objective, program.Constraints)).Exists(IsForeign))
        {
            const string Foreign = "another second stage, its variables or a simulator";
            throw new InputException($"the second stage {Spelling.Quote(name)} cannot use {Foreign}");
        }

        stageVariables = stage.NextIndex;
        stages.Add((program, first));
        var value = Graph.Leaf(Leaf.Recourse, stages.Count - 1);
        Graph.Note(value, program.Origin);
        return new Expr(stage.IsMaximized ? -value : value);
    }

    /// <summary>Calls a <see cref="Simulator"/> in each scenario, and gives its outputs.</summary>
    /// <param name="name">The name under which it is registered where the problem is solved.</param>
    /// <param name="outputs">The number of its outputs.</param>
    /// <param name="inputs">Smooth expressions of the variables and the data.</param>
    public Expr[] Simulate(string name, int outputs, params IEnumerable<Expr> inputs)
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(outputs);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(outputs, SimulatorOutput.MostOutputs);
        if (!simulators.TryGetValue((name, outputs), out var declared))
        {
            declared = SimulatorOutput.Declare(name, outputs);
            simulators[(name, outputs)] = declared;
        }

        Node[] arguments = [.. inputs.Select(input => input.In(Graph))];
        if (declared[0].Objection(arguments) is { } objection)
            throw new InputException($"in the call of {Spelling.Quote(name)}, {objection}");
        var values = Array.ConvertAll(declared, output => Graph.Apply(output, arguments));
        Array.ForEach(values, value => Graph.Note(value, new Origin(name, null)));
        return Array.ConvertAll(values, value => new Expr(value));
    }

    /// <summary>The problem as it stands now. Later changes to the builder do not reach it.</summary>
    public Problem Build()
    {
        var source = scenarios.Build();
        if (Declared.Count == 0)
            throw new InputException("there is no variable");
        foreach (var node in Graph.Reachable(Model.Roots(Objective, Constraints)))
        {
            if (node.Operation == Leaf.SecondStageVariable)
                throw new InputException("a variable of a second stage has no value outside that stage");
            if (source is null && (node.Operation is Measure || node.DependsOn(Dependence.Scenario)))
                throw new InputException($"measures, second stages and simulators need scenarios; {AddScenarios}");
        }

        if (source is null && Constraints.Any(row => row.Relation == Relation.BufferedProbabilityAtMost))
            throw new InputException($"Bpf needs scenarios; {AddScenarios}");
        if (source is null && Constraints.Any(row => row.Relation == Relation.ProbabilityAtMost))
            throw new InputException($"Probability needs scenarios; {AddScenarios}");

        var graph = new Graph();
        var limits = scenarios.ParameterLimits;
        var (objective, constraints) = Copy(graph, Objective, [.. Constraints, .. limits.Constraints], 0);
        var model = new Model
        {
            Name = name,
            Variables = [.. Declared],
            Objective = objective,
            Maximize = IsMaximized,
            Constraints = constraints,
            Scenarios = source,
            Warnings = [.. Graph.Warnings.Distinct()],
            SecondStages = stages.ConvertAll(stage =>
            {
                var copy = Copy(graph, stage.Program.Objective, stage.Program.Constraints, stage.FirstIndex);
                return stage.Program with { Objective = copy.Objective, Constraints = copy.Constraints };
            }),
        };
        return new Problem(limits.WithoutImplied(model));
    }

    private static (Node Objective, Constraint[] Constraints) Copy(
        Graph graph, Node objective, IReadOnlyList<Constraint> constraints, int firstIndex)
    {
        Node? Renumbered(Node node, Node[] arguments) => node.Operation == Leaf.SecondStageVariable
            ? graph.Leaf(Leaf.SecondStageVariable, node.Index - firstIndex)
            : null;
        var copies = graph.Import([.. Model.Roots(objective, constraints)], Renumbered);
        return (copies[0], Model.WithSides(constraints, copies));
    }
}
