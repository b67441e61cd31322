using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Limits;
using CompositeOpt.Formats.ModelFiles;

namespace CompositeOpt.Benchmarks;

/// <summary>Solves a model whose limit state is a simulator, for several seeds, and counts its calls.</summary>
internal static class RareCalls
{
    public static async Task<List<object>> MeasureAsync(
        string path, long samples, int seeds, bool differentiates, ComputePool pool)
    {
        List<object> runs = [];
        for (var seed = 1; seed <= seeds; seed++)
        {
            var model = ModelFile.Read(path, new ModelOverrides { Samples = samples, Seed = (ulong)seed }).Model;
            var stress = new Stress(differentiates);
            var host = new ThreadHost(pool, null, new Dictionary<string, Simulator> { ["stress"] = stress });
            var result = await LimitMethod.SolveAsync(model, host, new(), new(), CancellationToken.None);
            var design = result.Variables.Select(variable => variable.Values[0]);
            runs.Add(new { Status = result.Status.ToString(), Design = design, stress.Calls, result.Evaluations });
        }

        return runs;
    }

    /// <summary>The bending stress of a rectangular section, from its width, its depth and the moment.</summary>
    private sealed class Stress(bool differentiates) : Simulator
    {
        private long calls;

        public long Calls => calls;

        public override void Evaluate(
            ReadOnlySpan<double> inputs, Span<double> outputs, CancellationToken cancellationToken)
        {
            Interlocked.Increment(ref calls);
            outputs[0] = 6 * inputs[2] / (inputs[0] * inputs[1] * inputs[1]);
        }

        public override bool TryDifferentiate(
            ReadOnlySpan<double> inputs, Span<double> outputs, Span<double> derivatives,
            CancellationToken cancellationToken)
        {
            if (!differentiates)
                return false;

            Evaluate(inputs, outputs, cancellationToken);
            derivatives[0] = -outputs[0] / inputs[0];
            derivatives[1] = -2 * outputs[0] / inputs[1];
            return true;
        }
    }
}
