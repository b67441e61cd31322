using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Splitting;

/// <summary>Where h and its subgradient s are taken, and what s is multiplied by.</summary>
internal enum LocalMode
{
    /// <summary>h(F(x̂)), and ∇F(x̂)ᵀs.</summary>
    Centre,

    /// <summary>h(z) for z = F(x̂) + ∇F(x̂)d, and ∇F(x̂)ᵀs.</summary>
    Linearised,

    /// <summary>The same h(z) and s, with the cut's value h(z) + s·(F(x⁺) − z) at a new centre, and ∇F(x⁺)ᵀs.</summary>
    Carried,
}

/// <summary>An expression, and the row whose smoothing it takes.</summary>
internal sealed record Root(Node Node, int Row);

/// <summary>
/// A kernel that gives, for each of some expressions, its value, its value as a carried cut, and the entries of its
/// slope.
/// </summary>
/// <param name="Kernel">The kernel.</param>
/// <param name="Offsets">The first output of each expression.</param>
/// <param name="Patterns">
/// For each expression, the variables and measures by which its slope has an entry, in rising order.
/// </param>
internal sealed record SlopeKernel(Kernel Kernel, int[] Offsets, int[][] Patterns)
{
    /// <summary>The outputs before the slope.</summary>
    public const int Values = 2;
}

/// <summary>The kernels for some split expressions, each made when it is first needed. Any thread may ask.</summary>
internal sealed class LocalKernels(CompositeForm form, IReadOnlyList<Root> roots)
{
    // There is a slot for each mode, smoothed and not. Values are not made for the last mode.
    private readonly Lock[] making = [new(), new(), new(), new(), new(), new()];
    private readonly Kernel?[] valueKernels = new Kernel?[4];
    private readonly SlopeKernel?[] slopeKernels = new SlopeKernel?[6];
    private readonly Lazy<UpperBound?> upperBound = new(() => MakeUpperBound(form, roots[0]));

    /// <summary>
    /// A bound on the one expression, without smoothing, over a box of centres; null if none is known.
    /// </summary>
    public UpperBound? UpperBound => upperBound.Value;

    /// <summary>The values alone, which for a carried cut are those at its origin.</summary>
    public Kernel Values(LocalMode mode, bool isSmoothed)
    {
        mode = mode == LocalMode.Centre ? mode : LocalMode.Linearised;
        var slot = Slot(mode, isSmoothed);
        lock (making[slot])
            return valueKernels[slot] ??= MakeValues(new LocalExpansion(form, mode, isSmoothed));
    }

    public SlopeKernel Slopes(LocalMode mode, bool isSmoothed)
    {
        var slot = Slot(mode, isSmoothed);
        lock (making[slot])
            return slopeKernels[slot] ??= MakeSlopes(new LocalExpansion(form, mode, isSmoothed));
    }

    private static int Slot(LocalMode mode, bool isSmoothed) => (2 * (int)mode) + (isSmoothed ? 1 : 0);

    private static UpperBound? MakeUpperBound(CompositeForm form, Root root)
    {
        var ranges = new Interval[form.Inputs.Step];
        Array.Fill(ranges, Interval.All);
        var first = 0;
        foreach (var variable in form.Model.Variables)
        {
            for (var k = 0; k < variable.Size; k++)
                ranges[first + k] = new Interval(variable.Lower[k], variable.Upper[k]);
            first += variable.Size;
        }

        var expression = new LocalExpansion(form, LocalMode.Centre, isSmoothed: false).Value(root);
        bool IsOutsideBox(Node node) => node.Operation == Leaf.Input && node.Index >= ranges.Length;
        return Graph.Reachable([expression]).Exists(IsOutsideBox)
            ? null
            : UpperBound.Of(expression, ranges, form.Model.Scenarios!.Range);
    }

    private Kernel MakeValues(LocalExpansion expansion) => new([.. roots.Select(expansion.Value)], form.DataColumns);

    private SlopeKernel MakeSlopes(LocalExpansion expansion)
    {
        var offsets = new int[roots.Count];
        var patterns = new int[roots.Count][];
        List<Node> outputs = [];
        for (var k = 0; k < roots.Count; k++)
        {
            offsets[k] = outputs.Count;
            patterns[k] = expansion.AddValuesAndSlope(roots[k], outputs);
        }

        return new SlopeKernel(new Kernel(outputs, form.DataColumns), offsets, patterns);
    }
}
