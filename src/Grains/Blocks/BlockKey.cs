using System.Globalization;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Grains.Blocks;

/// <summary>The key of a scenario grain.</summary>
internal sealed record BlockKey(string Run, ScenarioRange Range, SiloAddress Silo)
{
    public static BlockKey Parse(string key)
    {
        var parts = key.Split(' ');
        var first = long.Parse(parts[1], CultureInfo.InvariantCulture);
        var count = int.Parse(parts[2], CultureInfo.InvariantCulture);
        return new BlockKey(parts[0], new ScenarioRange(first, count), SiloAddress.FromParsableString(parts[3]));
    }

    public override string ToString() =>
        string.Create(CultureInfo.InvariantCulture, $"{Run} {Range.First} {Range.Count} {Silo.ToParsableString()}");
}

/// <summary>
/// The key of a run: one start of a job. Each start has blocks of its own, so a stale coordinator cannot disturb them.
/// </summary>
internal static class RunKey
{
    public static string New(string job) => $"{job}/{Guid.NewGuid():N}";

    public static string JobOf(string run) => run[..run.IndexOf('/')];
}
