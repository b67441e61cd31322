using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;

namespace CompositeOpt.Evaluation.Kernels;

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
internal sealed record ScalarStep(Function Function, int A, int B, int Result)
{
    /// <summary>All the operands, if there are more than two.</summary>
    public int[]? Operands { get; init; }
}

/// <summary>
/// One step over a tile of scenarios; or, without a function, the delivery of <paramref name="A"/> as an output.
/// </summary>
/// <param name="Function">What it computes.</param>
/// <param name="Quick">The same, for use when every scalar is finite.</param>
/// <param name="A">The first operand.</param>
/// <param name="B">The second, or the first again.</param>
/// <param name="Result">The register that it writes, or the number of the output.</param>
internal sealed record TileStep(Function? Function, Function? Quick, Operand A, Operand B, int Result)
{
    /// <summary>
    /// If the step is one of the kernel's inner products, which. It then has no function, and is no delivery.
    /// </summary>
    public int? Product { get; init; }
}

/// <summary>
/// Turns expressions into straight-line steps. What does not depend on the scenario is hoisted into scalar steps. The
/// rest is ordered depth first, so that few registers are live and a tile's work stays in the first-level cache.
/// </summary>
internal sealed class KernelCompiler
{
    // By the number of a node.
    private readonly Operand[] places;
    private readonly bool[] isEmitted, maybeUndefined;
    private readonly int[] usesLeft;

    private readonly Stack<int> freeRegisters = [];
    private readonly Stack<Node> pending = [];
    private readonly int finiteColumns;

    /// <inheritdoc cref="Kernel(IReadOnlyList{Node}, int)"/>
    public KernelCompiler(IReadOnlyList<Node> expressions, int finiteColumns)
    {
        this.finiteColumns = finiteColumns;
        var outputs = Lowering.Of(expressions, finiteColumns);
        var nodes = outputs.Length == 0 ? 0 : outputs[0].Graph.Count;
        places = new Operand[nodes];
        usesLeft = new int[nodes];
        isEmitted = new bool[nodes];
        maybeUndefined = new bool[nodes];
        CountUses(outputs);
        for (var output = 0; output < outputs.Length; output++)
        {
            Emit(outputs[output]);
            var place = places[outputs[output].Id];
            TileSteps.Add(new TileStep(null, null, place, place, output));
            Release(outputs[output]);
        }
    }

    /// <summary>The scalars before any step has run: constants, and 0 for the rest.</summary>
    public List<double> Scalars { get; } = [];

    /// <summary>For the position of each scalar that is an input, which input it is.</summary>
    public Dictionary<int, int> Inputs { get; } = [];

    public List<ScalarStep> ScalarSteps { get; } = [];

    public List<TileStep> TileSteps { get; } = [];

    public List<InnerProduct> Products { get; } = [];

    /// <summary>The columns that the steps read.</summary>
    public List<int> Columns { get; } = [];

    public int Registers { get; private set; }

    private void CountUses(Node[] outputs)
    {
        Array.ForEach(outputs, pending.Push);
        while (pending.TryPop(out var node))
        {
            usesLeft[node.Id]++;
            if (usesLeft[node.Id] > 1)
                continue;
            foreach (var argument in node.Arguments)
                pending.Push(argument);
        }
    }

    private void Emit(Node root)
    {
        pending.Push(root);
        while (pending.TryPeek(out var node))
        {
            if (isEmitted[node.Id])
            {
                pending.Pop();
                continue;
            }

            var waiting = pending.Count;
            PushMissing(node.Arguments);
            if (pending.Count > waiting)
                continue;
            places[node.Id] = node.DependsOn(Dependence.Scenario) ? EmitTileStep(node) : EmitScalar(node);
            isEmitted[node.Id] = true;
        }
    }

    /// <summary>Leaves the first argument that has no place yet on top.</summary>
    private void PushMissing(Node[] arguments)
    {
        for (var i = arguments.Length - 1; i >= 0; i--)
        {
            if (!isEmitted[arguments[i].Id])
                pending.Push(arguments[i]);
        }
    }

    private Operand EmitScalar(Node node)
    {
        var position = Scalars.Count;
        Scalars.Add(node.IsConstant ? node.Value : 0);
        if (node.Operation == Leaf.Input)
            Inputs[position] = node.Index;
        else if (!node.IsConstant)
            ScalarSteps.Add(ScalarStepOf(node, position));
        return new Operand(Storage.Scalar, position);
    }

    private ScalarStep ScalarStepOf(Node node, int result) =>
        new((Function)node.Operation, IndexOf(node[0]), IndexOf(node.Arguments[^1]), result)
        {
            Operands = node.Arguments.Length > 2 ? Array.ConvertAll(node.Arguments, IndexOf) : null,
        };

    private int IndexOf(Node node) => places[node.Id].Index;

    private Operand EmitTileStep(Node node)
    {
        if (node.Operation == Leaf.Column)
        {
            maybeUndefined[node.Id] = node.Index >= finiteColumns;
            Columns.Add(node.Index);
            return new Operand(Storage.Column, node.Index);
        }

        if (node.Operation == InnerProduct.Marker)
            return EmitProduct(node.Arguments);

        var function = (Function)node.Operation;
        var (a, b) = (node[0].Id, node.Arguments[^1].Id);
        var inheritsNaN = maybeUndefined[a] || maybeUndefined[b];
        maybeUndefined[node.Id] = inheritsNaN || (function.CanBeUndefined && !IsSafeQuotient(node));

        foreach (var argument in node.Arguments)
            Release(argument);
        var register = TakeRegister();
        var quick = inheritsNaN ? function : function.WithoutNaN;
        TileSteps.Add(new TileStep(function, quick, places[a], places[b], register));
        return new Operand(Storage.Register, register);
    }

    private Operand EmitProduct(Node[] pairs)
    {
        var product = new InnerProduct(new int[pairs.Length / 2], new int[pairs.Length / 2]);
        for (var k = 0; k < product.Columns.Length; k++)
        {
            product.Scalars[k] = IndexOf(pairs[2 * k]);
            product.Columns[k] = IndexOf(pairs[(2 * k) + 1]);
        }

        var place = new Operand(Storage.Register, TakeRegister());
        TileSteps.Add(new TileStep(null, null, place, place, place.Index) { Product = Products.Count });
        Products.Add(product);
        return place;
    }

    private static bool IsSafeQuotient(Node node) =>
        node.Operation == Operations.Divide && IsSafeDivisor(node[1]);

    private static bool IsSafeDivisor(Node node) =>
        node.IsConstant && Math.Abs(node.Value) > 1 / Kernel.LargestQuickScalar;

    private int TakeRegister()
    {
        if (freeRegisters.Count > 0)
            return freeRegisters.Pop();
        Registers++;
        return Registers - 1;
    }

    private void Release(Node node)
    {
        usesLeft[node.Id]--;
        if (usesLeft[node.Id] == 0 && places[node.Id].Storage == Storage.Register)
            freeRegisters.Push(IndexOf(node));
    }
}
