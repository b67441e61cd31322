using CompositeOpt.Contracts.Jobs;
using Orleans.Core;

namespace CompositeOpt.Grains.Storage;

/// <summary>
/// Changes to stored state. After one that failed, the grain's copy may differ from the stored one. The grain then
/// deactivates, so that the next call finds what the store really holds.
/// </summary>
internal static class StateWrites
{
    public static Task SaveAsync(this IGrainBase grain, IStorage state) =>
        Guard(grain, state.WriteStateAsync(), outlastsFullStorage: false);

    /// <summary>For a grain with work that must go on. It stays active if the write was refused as too much.</summary>
    public static Task SaveWhileWorkingAsync(this IGrainBase grain, IStorage state) =>
        Guard(grain, state.WriteStateAsync(), outlastsFullStorage: true);

    public static Task EraseAsync(this IGrainBase grain, IStorage state) =>
        state.RecordExists ? Guard(grain, state.ClearStateAsync(), outlastsFullStorage: false) : Task.CompletedTask;

    private static async Task Guard(IGrainBase grain, Task change, bool outlastsFullStorage)
    {
        try
        {
            await change;
        }
        catch (Exception error) when (!(outlastsFullStorage && FullStorage.Caused(error)))
        {
            grain.DeactivateOnIdle();
            throw;
        }
    }
}
