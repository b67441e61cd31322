using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Kernels;

/// <summary>Expressions in <see cref="Leaf.Input"/> and <see cref="Leaf.Column"/>, ready to run. Any number of threads may share it.</summary>
internal sealed class Kernel
{
    private readonly double[] constants;
    private readonly int[] inputPositions;
    private readonly int[] inputSources;
    private readonly ScalarStep[] scalarSteps;

    public Kernel(IReadOnlyList<Node> outputs)
    {
        var compiled = new KernelCompiler(outputs);
        (constants, scalarSteps, Steps) = ([.. compiled.Scalars], [.. compiled.ScalarSteps], [.. compiled.TileSteps]);
        (inputPositions, inputSources) = ([.. compiled.Inputs.Keys], [.. compiled.Inputs.Values]);
        (Registers, Outputs) = (compiled.Registers, outputs.Count);
    }

    public int Outputs { get; }

    public int Registers { get; }

    public TileStep[] Steps { get; }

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
