using System.CommandLine;
using System.Runtime.InteropServices;

namespace CompositeOpt.Cli.Flags;

/// <summary>
/// Gives SIGTERM an exit code of its own. A scheduler must tell a solve that it has evicted, and should run again, from
/// one that has ended without a solution.
/// </summary>
internal sealed class SigtermFlag
{
    /// <summary>The system passes on only the lowest byte of an exit code.</summary>
    private const int LargestCode = 255;

    private readonly WholeNumberOption code = new("--sigterm-exit-code", least: 0)
    {
        HelpName = "N",
        Description = "After SIGTERM, exit with this code, such as 143, whatever the status",
    };

    public SigtermFlag(Command command) => command.Add(code);

    /// <summary>Runs a command, and gives its exit code unless SIGTERM came meanwhile.</summary>
    /// <param name="flags">The command line.</param>
    /// <param name="endsAtOnce">Whether SIGTERM ends the process, because the command does not stop on it.</param>
    /// <param name="run">The command.</param>
    public async Task<int> RunAsync(ParseResult flags, bool endsAtOnce, Func<Task<int>> run)
    {
        if (code.Read(flags) is not { } chosen)
            return await run();
        if (chosen > LargestCode)
            throw new InputException($"{code.Name} must be at most {LargestCode}, but is {chosen}");

        var terminated = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var handler = PosixSignalRegistration.Create(PosixSignal.SIGTERM, context =>
        {
            context.Cancel |= endsAtOnce;
            terminated.TrySetResult();
        });
        var running = Task.Run(run);
        await Task.WhenAny(running, endsAtOnce ? terminated.Task : running);
        var hasOwnEnd = running.IsFaulted || !terminated.Task.IsCompleted;
        return hasOwnEnd ? await running : (int)chosen;
    }
}
