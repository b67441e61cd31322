namespace CompositeOpt.Formats.Storage;

/// <summary>The latest iterations of a job. The solver's thread adds to it, while watchers wait for more.</summary>
internal sealed class IterationLog(IEnumerable<Iteration> earlier)
{
    /// <summary>How many iterations are kept. Packed, they take under 2 MB, which one message holds easily.</summary>
    public const int Capacity = 20_000;

    /// <summary>Version 2 added the nodes and the bound. A log without them is still written as version 1.</summary>
    private const int Version = 2;

    /// <summary>The kinds of step, at the positions by which they are stored.</summary>
    private static readonly StepKind[] Steps = [StepKind.Serious, StepKind.Null, StepKind.Backtracking];

    private readonly Queue<Iteration> iterations = new(earlier);
    private readonly Lock gate = new();
    private Iteration? latest = earlier.LastOrDefault();
    private TaskCompletionSource? grown;

    public Iteration? Latest => Volatile.Read(ref latest);

    public void Add(Iteration iteration)
    {
        lock (gate)
        {
            if (iterations.Count == Capacity)
                iterations.Dequeue();
            iterations.Enqueue(iteration);
            latest = iteration;
            grown?.SetResult();
            grown = null;
        }
    }

    public Iteration[] After(int number)
    {
        lock (gate)
            return latest?.Number > number ? [.. iterations.Where(iteration => iteration.Number > number)] : [];
    }

    /// <summary>Done at once if there is an iteration after the given one, and otherwise when any is added.</summary>
    public Task GrownAsync(int number)
    {
        lock (gate)
        {
            if (latest?.Number > number)
                return Task.CompletedTask;
            grown ??= new(TaskCreationOptions.RunContinuationsAsynchronously);
            return grown.Task;
        }
    }

    public static byte[] Pack(IReadOnlyCollection<Iteration> iterations) => BinaryFormat.Write(writer =>
    {
        var hasNodes = iterations.Any(iteration => iteration.Nodes is not null);
        writer.Write(hasNodes ? Version : 1);
        writer.WriteList(iterations, iteration =>
        {
            writer.Write(iteration.Number);
            writer.Write(iteration.Outer);
            writer.WriteCode(iteration.Step, Steps);
            writer.Write(iteration.Objective);
            writer.Write(iteration.Violation);
            writer.Write(iteration.PredictedDecrease);
            writer.Write(iteration.Proximity);
            writer.Write(iteration.Penalty);
            writer.Write(iteration.Smoothing);
            writer.Write(iteration.Scenarios);
            writer.Write(iteration.Seconds);
            if (!hasNodes)
                return;
            writer.Write(iteration.Nodes ?? 0);
            writer.Write(iteration.Bound ?? double.NaN);
        });
    });

    public static Iteration[] Unpack(byte[] bytes) => BinaryFormat.Read(bytes, "the job's log", reader =>
    {
        var hasNodes = reader.ReadVersion(Version, "the job's log") > 1;
        return reader.ReadList(() => new Iteration
        {
            Number = reader.ReadInt32(),
            Outer = reader.ReadInt32(),
            Step = reader.ReadCode(Steps, "a step"),
            Objective = reader.ReadDouble(),
            Violation = reader.ReadDouble(),
            PredictedDecrease = reader.ReadDouble(),
            Proximity = reader.ReadDouble(),
            Penalty = reader.ReadDouble(),
            Smoothing = reader.ReadDouble(),
            Scenarios = reader.ReadInt64(),
            Seconds = reader.ReadDouble(),
            Nodes = hasNodes ? reader.ReadInt64() : null,
            Bound = hasNodes && reader.ReadDouble() is var bound and not double.NaN ? bound : null,
        });
    });
}
