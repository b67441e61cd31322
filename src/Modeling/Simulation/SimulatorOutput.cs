using System.Globalization;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Expressions.Measures;

namespace CompositeOpt.Modeling.Simulation;

/// <summary>
/// One output of a simulator, applied to its inputs. It holds only a name, which means something where the blocks run,
/// so a stored model carries no code.
/// </summary>
internal sealed class SimulatorOutput(string simulator, int index, int outputs)
    : Operation(string.Create(CultureInfo.InvariantCulture, $"{Prefix}{index} {outputs} {simulator}"), null)
{
    /// <summary>A limit on what a model may declare, since each output becomes an operation.</summary>
    public const int MostOutputs = 10_000;

    private const string Prefix = "simulator ";

    public string Simulator => simulator;

    public int Index => index;

    public int Outputs => outputs;

    /// <summary>The operations for all the outputs of a simulator.</summary>
    public static SimulatorOutput[] Declare(string name, int outputs) =>
        [.. Enumerable.Range(0, outputs).Select(index => new SimulatorOutput(name, index, outputs))];

    /// <summary>The operation with a stored name; null if the name is not that of a simulator's output.</summary>
    public static SimulatorOutput? Parse(string name)
    {
        if (!name.StartsWith(Prefix, StringComparison.Ordinal))
            return null;
        if (name.Split(' ', 4) is not [_, var first, var second, var simulator])
            return null;
        var isValid = int.TryParse(first, CultureInfo.InvariantCulture, out var index)
            & int.TryParse(second, CultureInfo.InvariantCulture, out var outputs);
        isValid &= index >= 0 && index < outputs && outputs <= MostOutputs;
        return isValid ? new SimulatorOutput(simulator, index, outputs) : null;
    }

    /// <summary>Every use of a simulator in some expressions.</summary>
    public static IEnumerable<Node> In(IEnumerable<Node> roots) =>
        Graph.Reachable(roots).Where(node => node.Operation is SimulatorOutput);

    public override Dependence DependenceOf(Node[] arguments) => base.DependenceOf(arguments) | Dependence.Scenario;

    public override string? Objection(Node[] arguments) =>
        Graph.Reachable(arguments).Select(ObjectionToInput).FirstOrDefault(objection => objection is not null);

    private static string? ObjectionToInput(Node node) => node.Operation switch
    {
        Function { HasKinks: true } when node.DependsOn(Dependence.Decision) =>
            $"a simulator's inputs must be smooth, and {node.Operation.Name} is not",
        Function => null,
        Measure => "a simulator's inputs cannot hold a measure",
        var leaf when leaf == Leaf.Constant || leaf == Leaf.Variable || leaf == Leaf.Column => null,
        _ => "a simulator's inputs can hold only first-stage variables and data",
    };
}
