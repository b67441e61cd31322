using System.Text;
using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Evaluation.Simulation;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;

namespace CompositeOpt.Grains.Jobs;

/// <summary>A submission that has been read, and is within the limits on a single job.</summary>
/// <param name="Fingerprint">That of the model and its data.</param>
/// <param name="Chunks">The distinct hashes of the chunks of its table.</param>
/// <param name="Demand">What it needs, if its table is stored already.</param>
internal sealed record OfferedJob(string Fingerprint, string[] Chunks, JobDemand Demand)
{
    /// <summary>A job of an embedded silo, whose model stays with its submitter.</summary>
    public static OfferedJob Resident { get; } = new("", [], JobDemand.None);

    public static OfferedJob Read(JobSubmission submission, RunHost host)
    {
        var settings = SettingTable.Restore(submission.Settings);
        var model = host.Policy.Limits.Admit(submission.Model, settings, host.Silos, host.Chunks.Fetch);
        SimulatorCalls.RequireRegistered(model.AllRoots(), host.Policy.Simulators);

        var fingerprint = ModelFormat.Fingerprint(model);
        var demand = MemoryNeeds.AtMost(model) with { ModelBytes = submission.Model.Length };
        if (model.Scenarios is not ChunkedTable table)
            return new OfferedJob(fingerprint, [], demand);

        var name = ChunkedTable.HashOf(Encoding.ASCII.GetBytes(string.Concat(table.Hashes)));
        var withTable = demand with { Table = name, ChunkBytes = table.Bytes / table.Hashes.Count };
        return new OfferedJob(fingerprint, [.. table.Hashes.Distinct()], withTable);
    }
}
