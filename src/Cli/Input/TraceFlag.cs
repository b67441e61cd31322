using System.CommandLine;
using System.Diagnostics;
using CompositeOpt.Cli.Output;
using CompositeOpt.Core.Telemetry;
using CompositeOpt.Modeling.Text;
using CompositeOpt.Silo.Telemetry;

namespace CompositeOpt.Cli.Input;

/// <summary>Telemetry for one command, which <c>--trace</c> or the standard OTLP variables turn on.</summary>
internal sealed class TraceFlag
{
    private readonly Option<string> trace = new("--trace")
    {
        HelpName = "console",
        Description = "Print OpenTelemetry spans and metrics",
    };

    public TraceFlag(Command command) => command.Add(trace);

    /// <summary>Starts the export, and the span that is the root of the command's trace. Null if nothing is exported.</summary>
    public IDisposable? Start(ParseResult flags, Terminal terminal, bool outputIsJson)
    {
        var exporter = flags.GetValue(trace);
        if (exporter is not (null or "console"))
            throw new InputException(
                $"--trace must be console, but is {Spelling.Quote(exporter)}; OTEL_EXPORTER_OTLP_ENDPOINT turns OTLP on");

        // The console exporter knows only Console.Out.
        if (exporter is not null)
            Console.SetOut(outputIsJson ? terminal.Error : terminal.Out);
        return TelemetryExport.Start("compositeopt", exporter is not null) is { } export
            ? new Session(export, SolverTelemetry.Source.StartActivity($"compositeopt {flags.CommandResult.Command.Name}"))
            : null;
    }

    private sealed record Session(TelemetryExport Export, Activity? Root) : IDisposable
    {
        public void Dispose()
        {
            Root?.Dispose();
            Export.Dispose();
        }
    }
}
