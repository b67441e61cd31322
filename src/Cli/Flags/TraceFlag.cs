using System.CommandLine;
using System.Diagnostics;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Tooling;
using CompositeOpt.Silo.Telemetry;

namespace CompositeOpt.Cli.Flags;

/// <summary>Telemetry for one command, which <c>--trace</c> or the standard OTLP variables turn on.</summary>
internal sealed class TraceFlag
{
    private readonly Option<string> trace = new("--trace")
    {
        HelpName = "console",
        Description = "Print OpenTelemetry spans and metrics",
    };

    public TraceFlag(Command command) => command.Add(trace);

    /// <summary>Starts the export, and the root span of the command's trace. Null if nothing is exported.</summary>
    public IDisposable? Start(ParseResult flags, Terminal terminal, bool outputIsJson)
    {
        const string Hint = "OTEL_EXPORTER_OTLP_ENDPOINT turns OTLP on";
        var exporter = flags.GetValue(trace);
        if (exporter is not (null or "console"))
            throw new InputException($"--trace must be console, but is {UserText.Quote(exporter)}; {Hint}");

        // The console exporter knows only Console.Out.
        if (exporter is not null)
            Console.SetOut(outputIsJson ? terminal.Error : terminal.Out);
        var export = TelemetryExport.Start("compositeopt", exporter is not null);
        return export is null ? null : new Session(export, $"compositeopt {flags.CommandResult.Command.Name}");
    }

    private sealed class Session : IDisposable
    {
        private readonly ActivitySource source = new(Optimizer.TelemetryName);
        private readonly IDisposable export;
        private readonly Activity? root;

        public Session(IDisposable export, string rootName)
        {
            this.export = export;
            root = source.StartActivity(rootName);
        }

        public void Dispose()
        {
            root?.Dispose();
            source.Dispose();
            export.Dispose();
        }
    }
}
