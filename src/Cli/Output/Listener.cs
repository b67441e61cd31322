namespace CompositeOpt.Cli.Output;

/// <summary>Hears of iterations at once and in order, which <see cref="Progress{T}"/> does not promise.</summary>
internal sealed class Listener(Action<Iteration> hear) : IProgress<Iteration>
{
    /// <summary>Null if nobody listens, which spares a cluster from sending the iterations.</summary>
    public static Listener? Of(Action<Iteration>? hear) => hear is null ? null : new(hear);

    public void Report(Iteration value) => hear(value);
}
