using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.ModelFiles;

namespace CompositeOpt.Benchmarks;

/// <summary>What it costs to do without one device, over a set of models.</summary>
/// <param name="Lost">The models that then end with a weaker status or a worse objective.</param>
/// <param name="Gained">Those that end with a better one.</param>
/// <param name="Iterations">The geometric mean of the ratio of iterations, over the others that were settled.</param>
/// <param name="Evaluations">The same for evaluations of F.</param>
internal sealed record DeviceWorth(string[] Lost, string[] Gained, double Iterations, double Evaluations);

/// <summary>Solves some models with all of the solver's devices, and with each one switched off in turn.</summary>
internal static class Ablation
{
    /// <summary>Objectives that differ by less than this part of their size, or of 0.1, are the same answer.</summary>
    private const double Same = 1e-5;

    /// <summary>A solve is quick if it could take this many times as long within the time limit.</summary>
    private const int Slowdown = 6;

    private static readonly SolverOptions Limits = new() { IterationLimit = 3000, TimeLimit = TimeSpan.FromSeconds(3) };

    /// <summary>A model that is refused, or is slow with every device, is left out, lest the clock decide.</summary>
    public static async Task<object> MeasureAsync(string[] paths)
    {
        var all = await SolveAllAsync(paths, Devices.None);
        int[] kept = [.. paths.Index().Select(path => path.Index).Where(k => IsQuick(all[k]))];
        string[] quick = [.. kept.Select(k => paths[k])];
        SolveResult[] with = [.. kept.Select(k => all[k]!)];
        Dictionary<string, DeviceWorth> worth = [];
        foreach (var device in Enum.GetValues<Devices>().Where(device => device != Devices.None))
            worth[device.ToString()] = Compare(quick, with, await SolveAllAsync(quick, device));
        return new { Models = quick.Length, Worth = worth };
    }

    private static bool IsQuick(SolveResult? result) =>
        result?.Seconds.Solve < Limits.TimeLimit!.Value.TotalSeconds / Slowdown;

    private static DeviceWorth Compare(string[] paths, SolveResult[] with, SolveResult?[] without)
    {
        int[] order = [.. with.Zip(without, Order)];
        string[] Named(int sign) => [.. paths.Where((_, k) => order[k] == sign)];
        var alike = with.Zip(without).Where((pair, k) => order[k] == 0 && Strength(pair.First) > 0).ToList();
        double Ratio(Func<SolveResult, int> count) =>
            Math.Exp(alike.Average(pair => Math.Log((1.0 + count(pair.Second!)) / (1.0 + count(pair.First)))));
        var iterations = Ratio(result => result.Iterations.Inner());
        return new DeviceWorth(Named(-1), Named(1), iterations, Ratio(result => result.Evaluations));
    }

    /// <summary>1 if the second result is the better, −1 if the first is, and 0 if they are alike.</summary>
    private static int Order(SolveResult first, SolveResult? second)
    {
        if (Strength(first) != Strength(second) || second?.Status != SolveStatus.Stationary)
            return Math.Sign(Strength(second) - Strength(first));
        var gain = (first.Objective - second.Objective) * (first.Maximize ? -1 : 1);
        return Math.Abs(gain) <= Same * Math.Max(Math.Abs(first.Objective), 0.1) ? 0 : Math.Sign(gain);
    }

    private static int Strength(SolveResult? result) => result?.Status switch
    {
        SolveStatus.Optimal or SolveStatus.Infeasible or SolveStatus.Unbounded => 2,
        SolveStatus.Stationary => 1,
        _ => 0,
    };

    private static async Task<SolveResult?[]> SolveAllAsync(string[] paths, Devices without)
    {
        var results = new SolveResult?[paths.Length];
        var options = Limits with { Without = without };
        await Parallel.ForAsync(0, paths.Length, async (k, _) => results[k] = await SolveAsync(paths[k], options));
        return results;
    }

    private static async Task<SolveResult?> SolveAsync(string path, SolverOptions options)
    {
        try
        {
            var form = CompositeForm.Of(ModelFile.Read(path).Model);
            using var pool = new ComputePool(1);
            using var blocks = new LocalBlocks(form, BlockLayout.Of(form.Model, null, pool.Threads), pool);
            return await ModelSolver.SolveAsync(form, blocks, options, new SolveHooks(), default);
        }
        catch (InputException)
        {
            return null;
        }
    }
}
