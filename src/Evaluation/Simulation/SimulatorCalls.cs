using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Simulation;
using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Evaluation.Simulation;

/// <summary>
/// The calls of simulators in a model that is being split. Each output becomes a leaf, as a second stage is, and
/// outputs of the same call share one evaluation.
/// </summary>
/// <param name="model">The model.</param>
/// <param name="simulators">Those that are registered here. A missing one is an error only when it is needed.</param>
internal sealed class SimulatorCalls(Model model, IReadOnlyDictionary<string, Simulator>? simulators)
{
    private static readonly Leaf Simulated = new("simulator", Dependence.Decision | Dependence.Scenario);

    private readonly List<(Node Use, SimulatorCall Call)> uses = [];

    /// <summary>False where only values are read, which spares the calls that differences take.</summary>
    public bool NeedsSlopes { get; init; } = true;

    /// <summary>Throws unless every simulator that the expressions call is among those given.</summary>
    public static void RequireRegistered(IEnumerable<Node> roots, IReadOnlyDictionary<string, Simulator> simulators)
    {
        foreach (var use in SimulatorOutput.In(roots))
            Find(use, simulators);
    }

    /// <summary>
    /// The leaf in <paramref name="graph"/> that stands for a node of the model; null if that is no call of a
    /// simulator.
    /// </summary>
    public Node? LeafFor(Node node, Graph graph)
    {
        if (node.Operation is not SimulatorOutput output)
            return null;
        var origin = node.Graph.OriginOf(node);
        if (model.Scenarios is null)
            throw new InputException("a simulator runs in each scenario, and this model has none", origin?.Location);
        if (output.Objection(node.Arguments) is { } objection)
            throw new InputException(objection, origin?.Location);

        var call = uses.Find(known => IsSameCall(known.Use, node)).Call
            ?? new SimulatorCall(node, model.Scenarios, () => Find(node, simulators), NeedsSlopes);
        uses.Add((node, call));
        var leaf = graph.Leaf(Simulated, uses.Count - 1);
        if (origin is not null)
            graph.Note(leaf, origin);
        return leaf;
    }

    public ScenarioFunction? FunctionOf(Node leaf) => leaf.Operation == Simulated
        ? new SimulatorFunction(uses[leaf.Index].Call, ((SimulatorOutput)uses[leaf.Index].Use.Operation).Index)
        : null;

    private static bool IsSameCall(Node a, Node b) =>
        a.Operation is SimulatorOutput first && b.Operation is SimulatorOutput second
        && (first.Simulator, first.Outputs) == (second.Simulator, second.Outputs)
        && a.Arguments.SequenceEqual(b.Arguments);

    private static Simulator Find(Node use, IReadOnlyDictionary<string, Simulator>? simulators)
    {
        var name = ((SimulatorOutput)use.Operation).Simulator;
        if (simulators?.GetValueOrDefault(name) is { } simulator)
            return simulator;

        var advice = simulators?.Count > 0
            ? Spelling.SuggestOrList(name, [.. simulators.Keys])
            : "; register it with the SDK, or use a cluster whose silos have it";
        var cause = $"no simulator {Spelling.Quote(name)} is registered where this model runs{advice}";
        throw new InputException(cause, use.Graph.OriginOf(use)?.Location);
    }
}
