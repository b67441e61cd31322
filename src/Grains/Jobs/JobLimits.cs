using System.Globalization;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Grains.Jobs;

/// <summary>
/// The largest job that a silo takes. A job is measured before any of its table is sent, or any work is done.
/// </summary>
internal sealed record JobLimits
{
    private const double Megabyte = 1 << 20;

    public long MaxModelMegabytes { get; init; } = 64;

    /// <summary>The number of distinct subexpressions.</summary>
    public long MaxExpressions { get; init; } = 5_000_000;

    /// <summary>The depth of an expression.</summary>
    public long MaxNesting { get; init; } = 100_000;

    public long MaxVariables { get; init; } = 20_000;

    public long MaxScenarios { get; init; } = 10_000_000_000;

    public long MaxBlocks { get; init; } = 1_000_000;

    public long MaxTableMegabytes { get; init; } = 4096;

    /// <summary>
    /// What the scenarios of the running jobs may take on each silo. The default is half of the largest heap that .NET
    /// allows, which in a container is 75% of the container's limit.
    /// </summary>
    public long MaxMemoryMegabytes { get; init; } =
        (long)Math.Ceiling(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / Megabyte / 2);

    public double MaxMemoryBytes => MaxMemoryMegabytes * Megabyte;

    /// <summary>Reads a stored model, unless it is too large.</summary>
    public Model Admit(byte[] stored, RunSettings settings, int silos, Func<string, byte[]> fetchChunk)
    {
        Require(stored.Length / Megabyte, MaxModelMegabytes, "megabytes of model", "max-model-megabytes");
        var model = ModelFormat.Read(
            stored, fetchChunk, count => Require(count, MaxExpressions, "expressions", "max-expressions"));
        Require(Depth(model), MaxNesting, "levels of nesting", "max-nesting");
        Require(model.Variables.Sum(variable => variable.Size), MaxVariables, "variables", "max-variables");
        if (model.Scenarios is not { } scenarios)
            return model;

        Require(scenarios.Count, MaxScenarios, "scenarios", "max-scenarios");
        if (settings.ScenariosPerGrain is { } size)
            Require((double)scenarios.Count / size, MaxBlocks, "blocks", "max-blocks");
        if (scenarios is ChunkedTable table)
            Require(table.Bytes / Megabyte, MaxTableMegabytes, "megabytes of table", "max-table-megabytes");
        var memory = MemoryNeeds.BytesPerSilo([MemoryNeeds.AtStart(model)], silos) / Megabyte;
        Require(memory, MaxMemoryMegabytes, "megabytes for each silo", "max-memory-megabytes");
        return model;
    }

    private static int Depth(Model model)
    {
        var depths = new Dictionary<Node, int>();
        foreach (var node in Graph.Reachable(model.AllRoots()))
            depths[node] = 1 + node.Arguments.Select(argument => depths[argument]).DefaultIfEmpty().Max();
        return depths.Values.Max();
    }

    private static void Require(double amount, long limit, string what, string option)
    {
        if (amount <= limit)
            return;
        var excess = string.Create(CultureInfo.InvariantCulture,
            $"the job has {Math.Ceiling(amount):N0} {what}, and this cluster allows {limit:N0}");
        throw new InputException($"{excess} (the silo's --{option})");
    }
}
