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
    /// <summary>
    /// The solver comes back to its centre after it has rejected a trial point, and a simulation is dear.
    /// </summary>
    private const int RememberedPoints = 2;

    /// <summary>
    /// A difference step is relative to its input, but an input nearer to 0 than this counts as this large.
    /// </summary>
    private const double SmallestScale = 0.01;

    private readonly ConditionalWeakTable<Chunk, List<(double[] Point, double[] Results)>> remembered = [];
    private readonly SimulatorOutput declared;
    private readonly ScenarioSource source;
    private readonly Func<Simulator> find;
    private readonly Node[] inputs;
    private readonly (int Index, Node Value)[][] inputSlopes;
    private readonly List<Node> formulas;

    public SimulatorCall(Node use, ScenarioSource source, Func<Simulator> find, bool needsSlopes)
    {
        declared = (SimulatorOutput)use.Operation;
        this.source = source;
        this.find = find;
        inputs = new Graph().Import(use.Arguments);
        inputSlopes = Array.ConvertAll(inputs, input => needsSlopes ? Gradients.Of(input, Leaf.Variable) : []);
        var slopes = inputSlopes.SelectMany(slope => slope).ToList();
        formulas = Graph.Reachable([.. inputs, .. slopes.Select(entry => entry.Value)]);
        Variables = [.. slopes.Select(entry => entry.Index).Distinct().Order()];
    }

    public int[] Variables { get; }

    /// <summary>
    /// For each output, a column of values and one of slopes in each variable, with the chunk's stride.
    /// </summary>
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
        var simulator = find();
        var columns = 1 + Variables.Length;
        var results = new double[declared.Outputs * columns * chunk.Stride];
        var values = new double[formulas.Count == 0 ? 0 : formulas[^1].Id + 1];
        var outputs = new double[declared.Outputs];
        var derivatives = new double[declared.Outputs * inputs.Length];
        for (var row = 0; row < chunk.Count; row++)
        {
            cancellation.ThrowIfCancellationRequested();
            EvaluateFormulas(point, chunk, row, values);
            var at = Array.ConvertAll(inputs, input => values[input.Id]);
            try
            {
                Simulate(simulator, at, outputs, derivatives, cancellation);
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                throw Failure(error, chunk.First + row);
            }

            for (var i = 0; i < outputs.Length; i++)
            {
                var first = (i * columns * chunk.Stride) + row;
                results[first] = double.IsFinite(outputs[i]) ? outputs[i] : double.NaN;
                for (var j = 0; j < inputs.Length; j++)
                {
                    foreach (var (variable, slope) in inputSlopes[j])
                    {
                        var column = 1 + Array.BinarySearch(Variables, variable);
                        var term = derivatives[(i * inputs.Length) + j] * values[slope.Id];
                        results[first + (column * chunk.Stride)] += term;
                    }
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
        Simulator simulator, double[] at, double[] outputs, double[] derivatives, CancellationToken cancellation)
    {
        // An output that the simulator forgets to set is undefined, and not that of the scenario before.
        Array.Fill(outputs, double.NaN);
        Array.Clear(derivatives);
        if (!Array.TrueForAll(at, double.IsFinite))
            return;
        var hasDerivatives = Variables.Length > 0 && simulator.TryDifferentiate(at, outputs, derivatives, cancellation);
        if (hasDerivatives)
            return;

        simulator.Evaluate(at, outputs, cancellation);
        for (var j = 0; j < at.Length && Array.Exists(outputs, double.IsFinite); j++)
        {
            if (inputSlopes[j].Length == 0)
                continue;
            var differences = Differences(simulator, at, j, outputs, cancellation);
            for (var i = 0; i < outputs.Length; i++)
                derivatives[(i * at.Length) + j] = differences[i];
        }
    }

    private InvalidOperationException Failure(Exception error, long scenario)
    {
        var cause = $"{error.GetType().Name}: {error.Message}";
        return new($"The simulator '{declared.Simulator}' failed in {source.Describe(scenario)}: {cause}", error);
    }

    /// <summary>
    /// Each output's slope in one input, by central differences, or one-sided ones at the domain's edge.
    /// </summary>
    private static double[] Differences(
        Simulator simulator, double[] at, int input, double[] outputs, CancellationToken cancellation)
    {
        var step = simulator.DifferenceStep * Math.Max(Math.Abs(at[input]), SmallestScale);
        var above = Shifted(at[input] + step);
        var below = Shifted(at[input] - step);
        var slopes = new double[outputs.Length];
        for (var i = 0; i < outputs.Length; i++)
        {
            var (upper, high) = double.IsFinite(above[i]) ? (at[input] + step, above[i]) : (at[input], outputs[i]);
            var (lower, low) = double.IsFinite(below[i]) ? (at[input] - step, below[i]) : (at[input], outputs[i]);
            slopes[i] = (high - low) / (upper - lower);
        }

        return slopes;

        double[] Shifted(double value)
        {
            double[] moved = [.. at], values = [.. outputs.Select(_ => double.NaN)];
            moved[input] = value;
            simulator.Evaluate(moved, values, cancellation);
            return values;
        }
    }
}
