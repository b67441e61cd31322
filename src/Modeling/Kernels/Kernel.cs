using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Kernels;

/// <summary>
/// Expressions in <see cref="Leaf.Input"/> and <see cref="Leaf.Column"/>, ready to run. Any number of threads may share it.
/// </summary>
internal sealed class Kernel
{
    // Compiling a step costs about as much as fusing saves over this many scenarios.
    private const long RowsBeforeFusing = 100_000;

    private readonly double[] constants;
    private readonly int[] inputPositions;
    private readonly int[] inputSources;
    private readonly ScalarStep[] scalarSteps;
    private long rowsRun;
    private FusedLoop.Loop? fused;

    public Kernel(IReadOnlyList<Node> outputs)
    {
        var compiled = new KernelCompiler(outputs);
        (constants, scalarSteps, Steps) = ([.. compiled.Scalars], [.. compiled.ScalarSteps], [.. compiled.TileSteps]);
        (inputPositions, inputSources) = ([.. compiled.Inputs.Keys], [.. compiled.Inputs.Values]);
        (Registers, Outputs) = (compiled.Registers, outputs.Count);
        Deliveries = Array.FindAll(Steps, step => step.Function is null);
    }

    public int Outputs { get; }

    public int Registers { get; }

    public TileStep[] Steps { get; }

    /// <summary>The steps that deliver an output.</summary>
    public TileStep[] Deliveries { get; }

    /// <summary>
    /// Counts scenarios about to be run, and gives the fused loop if they have come to pay for it. The thread that tips the
    /// balance compiles it, while the others go on step by step.
    /// </summary>
    public FusedLoop.Loop? FusedFor(long rows)
    {
        if (Volatile.Read(ref rowsRun) < RowsBeforeFusing
            && Interlocked.Add(ref rowsRun, rows) is >= RowsBeforeFusing and var total
            && total - rows < RowsBeforeFusing)
        {
            fused = FusedLoop.Compile(this);
        }

        return fused;
    }

    /// <summary>The outputs of a kernel that uses no column.</summary>
    public double[] Evaluate(ReadOnlySpan<double> inputs)
    {
        var (scalars, outputs) = (Scalars(inputs), new double[Outputs]);
        foreach (var step in Steps)
            outputs[step.Result] = scalars[step.A.Index];
        return outputs;
    }

    /// <summary>Does the scenario-free part for the given inputs.</summary>
    public KernelRun Bind(ReadOnlySpan<double> inputs) => new(this, Scalars(inputs));

    private double[] Scalars(ReadOnlySpan<double> inputs)
    {
        var scalars = (double[])constants.Clone();
        for (var k = 0; k < inputPositions.Length; k++)
            scalars[inputPositions[k]] = inputs[inputSources[k]];
        foreach (var step in scalarSteps)
            scalars[step.Result] = step.Function.Evaluate(scalars[step.A], scalars[step.B]);
        return scalars;
    }
}
