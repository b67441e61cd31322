using CompositeOpt.Contracts.Jobs;
using CompositeOpt.Contracts.Tables;
using CompositeOpt.Formats.Settings;
using CompositeOpt.Formats.Storage;

namespace CompositeOpt.Silo.Tests.Rig;

internal static class Uploads
{
    /// <summary>Submits as a client would that stops after some chunks of its table.</summary>
    public static async Task<Fault?> BeginAsync(IGrainFactory grains, Problem problem, string id, int chunks)
    {
        var model = ModelFormat.Chunked(problem.Model);
        var settings = SettingTable.Store(problem.CheckedSettings());
        var submission = new JobSubmission(model.Name, ModelFormat.Write(model), settings, null);
        var refusal = await grains.GetGrain<ICoordinatorGrain>(id).SubmitAsync(submission);
        var table = (ChunkedTable)model.Scenarios!;
        foreach (var (index, hash) in table.Hashes.Take(chunks).Index())
            Assert.True(await grains.GetGrain<IChunkGrain>(hash).PutAsync(table.Chunk(index)));
        return refusal;
    }
}
