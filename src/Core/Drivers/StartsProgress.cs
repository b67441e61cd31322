using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Loop;

namespace CompositeOpt.Core.Drivers;

/// <summary>
/// How far each of several starts has come, which together is a checkpoint. A start can be saved only between its own
/// iterations. So whenever the host saves, each of the other starts leaves its state here at its next chance, and is at
/// most one save behind.
/// </summary>
internal sealed class StartsProgress : IDisposable
{
    private const int CurrentVersion = 1;

    private readonly SolveHooks host;
    private readonly StoredOutcome?[] ended;
    private readonly byte[]?[] underWay;
    private readonly bool[] isBehind;

    /// <summary>Lets one start at a time speak to the host.</summary>
    private readonly SemaphoreSlim turn = new(1);

    public StartsProgress(int starts, SolveHooks host)
    {
        var stored = Read(host.Resume, starts);
        this.host = host;
        ended = stored.Ended;
        underWay = stored.UnderWay;
        isBehind = new bool[starts];
    }

    /// <summary>The outcome of a start that had ended when the checkpoint was made; otherwise null.</summary>
    public Outcome? OutcomeOf(int start) => ended[start] is { } stored ? Load(stored) : null;

    /// <summary>The hooks of one start. The host hears of the iterations of the first alone.</summary>
    public SolveHooks HooksOf(int start) => (start == 0 ? host : new SolveHooks()) with
    {
        Resume = underWay[start],
        OnCheckpoint = host.OnCheckpoint is null ? null : make => OfferAsync(start, () => underWay[start] = make()),
    };

    /// <summary>Notes the end of a start that was not interrupted, and so would end the same way again.</summary>
    public Task EndAsync(int start, Outcome outcome)
    {
        if (host.OnCheckpoint is null)
            return Task.CompletedTask;
        return OfferAsync(start, isLastChance: true, record: () =>
        {
            ended[start] = Store(outcome);
            underWay[start] = null;
        });
    }

    public void Dispose() => turn.Dispose();

    private static StoredStarts Read(byte[]? checkpoint, int starts)
    {
        var version = checkpoint is null ? 0 : Checkpoint.Decode<StoredVersion>(checkpoint).StartsVersion;

        // A checkpoint of version 0.1 is that of the first start alone.
        if (version == 0)
            return new StoredStarts(CurrentVersion, new StoredOutcome[starts], [checkpoint, .. new byte[starts - 1][]]);
        if (version != CurrentVersion)
            throw Checkpoint.OfAnotherVersion(version, CurrentVersion);

        var stored = Checkpoint.Decode<StoredStarts>(checkpoint!);
        var isOfThese = stored.Ended.Length == starts && stored.UnderWay.Length == starts;
        return isOfThese ? stored : throw Checkpoint.OfAnotherProblem();
    }

    private static StoredOutcome Store(Outcome outcome) => new(
        outcome.Status.ToString(),
        outcome.Message,
        outcome.Point,
        outcome.RowValues,
        outcome.Violation,
        outcome.Stationarity,
        outcome.SmallestScale,
        outcome.LowerBound,
        outcome.Multipliers is { } known ? new StoredMultipliers(known.Rows, known.Cuts, known.Region) : null,
        StateMapping.Store(outcome.Counts),
        outcome.Evaluations);

    private static Outcome Load(StoredOutcome stored) =>
        new(Enum.Parse<SolveStatus>(stored.Status), stored.Message, stored.Point)
        {
            RowValues = stored.RowValues,
            Violation = stored.Violation,
            Stationarity = stored.Stationarity,
            SmallestScale = stored.SmallestScale,
            LowerBound = stored.LowerBound,
            Multipliers = stored.Multipliers is { } known ? new(known.Rows, known.Cuts, known.Region) : null,
            Counts = StateMapping.Load(stored.Counts),
            Evaluations = stored.Evaluations,
        };

    /// <summary>Offers the host a checkpoint. <paramref name="record"/> leaves the start's state here.</summary>
    private async Task OfferAsync(int start, Action record, bool isLastChance = false)
    {
        byte[] Write()
        {
            record();
            Array.Fill(isBehind, true);
            isBehind[start] = false;
            return Checkpoint.Encode(new StoredStarts(CurrentVersion, ended, underWay));
        }

        await turn.WaitAsync();
        try
        {
            await host.OnCheckpoint!(Write);
            if (isBehind[start] || isLastChance)
                record();
            isBehind[start] = false;
        }
        finally
        {
            turn.Release();
        }
    }
}
