using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Evaluation.Kernels;

/// <summary>
/// Expressions in <see cref="Leaf.Input"/> and <see cref="Leaf.Column"/>, ready to run. Any number of threads may share
/// it.
/// </summary>
internal sealed class Kernel
{
    /// <summary>Beyond this a scalar could well overflow in a product, so the quick steps are not used.</summary>
    public const double LargestQuickScalar = 1e200;

    // Compiling a step costs about as much as fusing saves over this many scenarios.
    private const long RowsBeforeFusing = 100_000;

    private readonly double[] constants;
    private readonly int[] inputPositions;
    private readonly int[] inputSources;
    private readonly ScalarStep[] scalarSteps;
    private readonly int mostOperands;
    private long rowsRun;
    private volatile FusedLoop.Loop? fused;

    /// <param name="expressions">Its outputs.</param>
    /// <param name="finiteColumns">How many leading columns are known to be finite, which allows faster steps.</param>
    public Kernel(IReadOnlyList<Node> expressions, int finiteColumns = 0)
    {
        var compiled = new KernelCompiler(expressions, finiteColumns);
        constants = [.. compiled.Scalars];
        scalarSteps = [.. compiled.ScalarSteps];
        Steps = [.. compiled.TileSteps];
        inputPositions = [.. compiled.Inputs.Keys];
        inputSources = [.. compiled.Inputs.Values];
        Registers = compiled.Registers;
        Outputs = expressions.Count;
        Deliveries = Array.FindAll(Steps, step => step is { Function: null, Product: null });
        Products = [.. compiled.Products];
        Columns = [.. compiled.Columns];
        foreach (var step in scalarSteps)
            mostOperands = Math.Max(mostOperands, step.Operands?.Length ?? 0);
    }

    public int Outputs { get; }

    public int Registers { get; }

    public int ScalarCount => constants.Length;

    public TileStep[] Steps { get; }

    /// <summary>The steps that deliver an output.</summary>
    public TileStep[] Deliveries { get; }

    public InnerProduct[] Products { get; }

    /// <summary>The columns that it reads.</summary>
    public int[] Columns { get; }

    /// <summary>
    /// Counts scenarios about to be run, and gives the fused loop if there is one. Once they would have paid for it, it
    /// is compiled on another thread, so that no run waits for it.
    /// </summary>
    public FusedLoop.Loop? FusedFor(int rows)
    {
        var isDue = CountTowardsFusing(rows);
        if (isDue)
            _ = Task.Run(() => fused = FusedLoop.Compile(this));
        return fused;
    }

    /// <summary>Compiles the fused loop on this thread, unless that has been begun.</summary>
    public void Fuse()
    {
        var isDue = CountTowardsFusing(RowsBeforeFusing);
        if (isDue)
            fused = FusedLoop.Compile(this);
    }

    /// <summary>The outputs of a kernel that uses no column.</summary>
    public double[] Evaluate(ReadOnlySpan<double> inputs)
    {
        var scalars = Scalars(inputs);
        var outputs = new double[Outputs];
        foreach (var step in Steps)
            outputs[step.Result] = scalars[step.A.Index];
        return outputs;
    }

    /// <summary>Does the scenario-free part for the given inputs.</summary>
    public KernelRun Bind(ReadOnlySpan<double> inputs) => new(this, Scalars(inputs));

    /// <summary>True for the one call that takes the count of scenarios to the mark.</summary>
    private bool CountTowardsFusing(long rows)
    {
        if (Volatile.Read(ref rowsRun) >= RowsBeforeFusing)
            return false;
        var total = Interlocked.Add(ref rowsRun, rows);
        return total >= RowsBeforeFusing && total - rows < RowsBeforeFusing;
    }

    private double[] Scalars(ReadOnlySpan<double> inputs)
    {
        var scalars = (double[])constants.Clone();
        for (var k = 0; k < inputPositions.Length; k++)
            scalars[inputPositions[k]] = inputs[inputSources[k]];
        var gathered = mostOperands == 0 ? [] : new double[mostOperands];
        foreach (var step in scalarSteps)
        {
            scalars[step.Result] = step.Operands is { } operands
                ? step.Function.Evaluate(Gather(scalars, operands, gathered))
                : step.Function.Evaluate(scalars[step.A], scalars[step.B]);
        }

        return scalars;
    }

    private static ReadOnlySpan<double> Gather(double[] scalars, int[] operands, double[] gathered)
    {
        for (var k = 0; k < operands.Length; k++)
            gathered[k] = scalars[operands[k]];
        return gathered.AsSpan(0, operands.Length);
    }
}
