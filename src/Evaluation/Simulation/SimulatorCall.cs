using System.Runtime.CompilerServices;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Simulation;

namespace CompositeOpt.Evaluation.Simulation;

/// <summary>
/// A simulator s with its inputs u(x, data). The slope in x is ∇ᵤs, from the simulator, times ∇ₓu, from the formulas.
/// </summary>
internal sealed class SimulatorCall
{
    // The solver comes back to its centre after it has rejected a trial point, and a simulation is dear.
    private const int RememberedPoints = 2;

    private const double SmallestScale = 0.01;

    private readonly ConditionalWeakTable<Chunk, List<(double[] Point, double[] Results)>> remembered = [];
    private readonly SimulatorOutput declared;
    private readonly ScenarioSource source;
    private readonly Func<Simulator> find;
    private readonly Node[] inputs;
    private readonly (int Index, Node Value)[][] inputSlopes;
    private readonly List<Node> formulas;

    public SimulatorCall(Node use, ScenarioSource source, Func<Simulator> find)
    {
        (declared, this.source, this.find) = ((SimulatorOutput)use.Operation, source, find);
        inputs = new Graph().Import(use.Arguments);
        inputSlopes = Array.ConvertAll(inputs, input => Gradients.Of(input, Leaf.Variable));
        formulas = Graph.Reachable([.. inputs, .. inputSlopes.SelectMany(slope => slope).Select(entry => entry.Value)]);
        Variables = [.. inputSlopes.SelectMany(slope => slope).Select(entry => entry.Index).Distinct().Order()];
    }

    public int[] Variables { get; }

    /// <summary>For each output, a column of values and one of slopes in each variable, with the chunk's stride.</summary>
    public double[] ResultsAt(double[] point, Chunk chunk, CancellationToken cancellation)
    {
        var known = remembered.GetOrCreateValue(chunk);
        var found = known.FindIndex(entry => entry.Point.SequenceEqual(point));
        var results = found < 0 ? Compute(point, chunk, cancellation) : known[found].Results;

        // The point used last goes to the end, and the one at the front makes room.
        if (found >= 0)
            known.RemoveAt(found);
        else if (known.Count == RememberedPoints)
            known.RemoveAt(0);
        known.Add(([.. point], results));
        return results;
    }

    private double[] Compute(double[] point, Chunk chunk, CancellationToken cancellation)
    {
        var (simulator, columns) = (find(), 1 + Variables.Length);
        var results = new double[declared.Outputs * columns * chunk.Stride];
        var values = new double[formulas.Count == 0 ? 0 : formulas[^1].Id + 1];
        var (outputs, derivatives) = (new double[declared.Outputs], new double[declared.Outputs * inputs.Length]);
        for (var row = 0; row < chunk.Count; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            EvaluateFormulas(point, chunk, row, values);
            Simulate(simulator, Array.ConvertAll(inputs, input => values[input.Id]), outputs, derivatives, chunk.First + row,
                cancellation);
            for (var i = 0; i < outputs.Length; i++)
            {
                var first = (i * columns * chunk.Stride) + row;
                results[first] = double.IsFinite(outputs[i]) ? outputs[i] : double.NaN;
                for (var j = 0; j < inputs.Length; j++)
                {
                    foreach (var (variable, slope) in inputSlopes[j])
                        results[first + ((1 + Array.BinarySearch(Variables, variable)) * chunk.Stride)] +=
                            derivatives[(i * inputs.Length) + j] * values[slope.Id];
                }
            }
        }

        return results;
    }

    private void EvaluateFormulas(double[] point, Chunk chunk, int row, double[] values)
    {
        foreach (var node in formulas)
        {
            values[node.Id] = node.Operation is Function function
                    ? function.Evaluate(Array.ConvertAll(node.Arguments, argument => values[argument.Id]))
                : node.Operation == Leaf.Variable ? point[node.Index]
                : node.Operation == Leaf.Column ? chunk.Column(node.Index)[row]
                : node.Value;
        }
    }

    private void Simulate(
        Simulator simulator, double[] at, double[] outputs, double[] derivatives, long scenario, CancellationToken cancellation)
    {
        // An output that the simulator forgets to set is undefined, and not that of the scenario before.
        Array.Fill(outputs, double.NaN);
        Array.Clear(derivatives);
        try
        {
            if (!Array.TrueForAll(at, double.IsFinite) || simulator.TryDifferentiate(at, outputs, derivatives, cancellation))
                return;
            simulator.Evaluate(at, outputs, cancellation);
            for (var j = 0; j < at.Length && Array.Exists(outputs, double.IsFinite); j++)
            {
                if (inputSlopes[j].Length > 0)
                    Difference(simulator, at, j, outputs, derivatives, cancellation);
            }
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            var cause = $"{error.GetType().Name}: {error.Message}";
            throw new InvalidOperationException(
                $"The simulator '{declared.Simulator}' failed in {source.Describe(scenario)}: {cause}", error);
        }
    }

    // Central differences, or one-sided ones at the edge of the domain.
    private static void Difference(
        Simulator simulator, double[] at, int input, double[] outputs, double[] derivatives, CancellationToken cancellation)
    {
        var step = simulator.DifferenceStep * Math.Max(Math.Abs(at[input]), SmallestScale);
        var (above, below) = (Shifted(at[input] + step), Shifted(at[input] - step));
        for (var i = 0; i < outputs.Length; i++)
        {
            var (upper, high) = double.IsFinite(above[i]) ? (at[input] + step, above[i]) : (at[input], outputs[i]);
            var (lower, low) = double.IsFinite(below[i]) ? (at[input] - step, below[i]) : (at[input], outputs[i]);
            derivatives[(i * at.Length) + input] = (high - low) / (upper - lower);
        }

        double[] Shifted(double value)
        {
            double[] moved = [.. at], values = [.. outputs.Select(_ => double.NaN)];
            moved[input] = value;
            simulator.Evaluate(moved, values, cancellation);
            return values;
        }
    }
}
