using Orleans.Core;

namespace CompositeOpt.Grains.Storage;

/// <summary>
/// Changes to stored state. After one that failed, nobody knows whether it took effect. The grain then deactivates, so
/// that the next call finds what the store really holds.
/// </summary>
internal static class StateWrites
{
    public static Task SaveAsync(this IGrainBase grain, IStorage state) => Guard(grain, state.WriteStateAsync());

    public static Task EraseAsync(this IGrainBase grain, IStorage state) =>
        state.RecordExists ? Guard(grain, state.ClearStateAsync()) : Task.CompletedTask;

    private static async Task Guard(IGrainBase grain, Task change)
    {
        try
        {
            await change;
        }
        catch
        {
            grain.DeactivateOnIdle();
            throw;
        }
    }
}
