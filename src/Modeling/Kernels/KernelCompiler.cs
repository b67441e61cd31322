using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Kernels;

internal enum Storage
{
    /// <summary>A value that is the same in every scenario.</summary>
    Scalar,

    Column,

    /// <summary>A tile of intermediate results.</summary>
    Register,
}

internal readonly record struct Operand(Storage Storage, int Index);

/// <summary>
/// One step of the part that does not depend on the scenario. Operands and result are positions among the scalars.
/// </summary>
internal sealed record ScalarStep(Function Function, int A, int B, int Result);

/// <summary>
/// One step over a tile of scenarios; or, without a function, the delivery of <paramref name="A"/> as an output.
/// </summary>
/// <param name="Function">What it computes.</param>
/// <param name="Quick">The same, for use when every scalar is finite.</param>
/// <param name="A">The first operand.</param>
/// <param name="B">The second, or the first again.</param>
/// <param name="Result">The register that it writes, or the number of the output.</param>
internal sealed record TileStep(Function? Function, Function? Quick, Operand A, Operand B, int Result);

/// <summary>
/// Turns expressions into straight-line steps. What does not depend on the scenario is hoisted into scalar steps. The rest is
/// ordered depth first, so that few registers are live and a tile's work stays in the first-level cache.
/// </summary>
internal sealed class KernelCompiler
{
    private readonly Dictionary<Node, Operand> places = [];
    private readonly Dictionary<Node, int> usesLeft = [];
    private readonly HashSet<Node> maybeUndefined = [];
    private readonly Stack<int> freeRegisters = [];
    private readonly int finiteColumns;

    /// <inheritdoc cref="Kernel(IReadOnlyList{Node}, int)"/>
    public KernelCompiler(IReadOnlyList<Node> expressions, int finiteColumns)
    {
        this.finiteColumns = finiteColumns;
        var outputs = Lowering.Of(expressions);
        foreach (var use in Graph.Reachable(outputs).SelectMany(node => node.Arguments).Concat(outputs))
            usesLeft[use] = usesLeft.GetValueOrDefault(use) + 1;
        for (var output = 0; output < outputs.Length; output++)
        {
            Emit(outputs[output]);
            TileSteps.Add(new TileStep(null, null, places[outputs[output]], places[outputs[output]], output));
            Release(outputs[output]);
        }
    }

    /// <summary>The scalars before any step has run: constants, and 0 for the rest.</summary>
    public List<double> Scalars { get; } = [];

    /// <summary>For the position of each scalar that is an input, which input it is.</summary>
    public Dictionary<int, int> Inputs { get; } = [];

    public List<ScalarStep> ScalarSteps { get; } = [];

    public List<TileStep> TileSteps { get; } = [];

    public int Registers { get; private set; }

    private void Emit(Node root)
    {
        var pending = new Stack<Node>([root]);
        while (pending.TryPeek(out var node))
        {
            if (places.ContainsKey(node))
                pending.Pop();
            else if (Array.Find(node.Arguments, argument => !places.ContainsKey(argument)) is { } missing)
                pending.Push(missing);
            else
                places[node] = node.DependsOn(Dependence.Scenario) ? EmitTileStep(node) : EmitScalar(node);
        }
    }

    private Operand EmitScalar(Node node)
    {
        var position = Scalars.Count;
        Scalars.Add(node.IsConstant ? node.Value : 0);
        if (node.Operation == Leaf.Input)
            Inputs[position] = node.Index;
        else if (!node.IsConstant)
            ScalarSteps.Add(
                new ScalarStep((Function)node.Operation, places[node[0]].Index, places[node.Arguments[^1]].Index, position));
        return new Operand(Storage.Scalar, position);
    }

    private Operand EmitTileStep(Node node)
    {
        if (node.Operation == Leaf.Column)
        {
            if (node.Index >= finiteColumns)
                maybeUndefined.Add(node);
            return new Operand(Storage.Column, node.Index);
        }

        var function = (Function)node.Operation;
        var inheritsNaN = Array.Exists(node.Arguments, maybeUndefined.Contains);
        if (inheritsNaN || (function.CanBeUndefined && !IsSafeQuotient(node)))
            maybeUndefined.Add(node);

        foreach (var argument in node.Arguments)
            Release(argument);
        var register = freeRegisters.Count > 0 ? freeRegisters.Pop() : Registers++;
        TileSteps.Add(new TileStep(
            function, inheritsNaN ? function : function.WithoutNaN, places[node[0]], places[node.Arguments[^1]], register));
        return new Operand(Storage.Register, register);
    }

    private static bool IsSafeQuotient(Node node) =>
        node.Operation == Operations.Divide && node[1].IsConstant && Math.Abs(node[1].Value) > 1 / Kernel.LargestQuickScalar;

    private void Release(Node node)
    {
        if (--usesLeft[node] == 0 && places[node].Storage == Storage.Register)
            freeRegisters.Push(places[node].Index);
    }
}
