using System.Diagnostics;

namespace CompositeOpt.Silo.Tests.Rig;

/// <summary>Waits for what other processes do. The patience is generous, as it ends only a failed test.</summary>
internal static class Eventually
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(120);

    public static Task TrueAsync(string what, Func<bool> holds) => TrueAsync(what, () => Task.FromResult(holds()));

    public static async Task TrueAsync(string what, Func<Task<bool>> holds)
    {
        var clock = Stopwatch.StartNew();
        while (!await holds().WaitAsync(Patience))
        {
            Assert.True(clock.Elapsed < Patience, $"It never came true that {what}.");
            await Task.Delay(100);
        }
    }

    public static Task<SolveResult> ResultAsync(this Job job) => job.GetResultAsync().WaitAsync(Patience);
}
