using System.CommandLine;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Output;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Templates;

internal sealed class NewCommand : Command
{
    /// <summary>Each is a YAML file in this folder.</summary>
    public static readonly string[] Names = ["reliability", "portfolio", "two-stage", "nonlinear"];

    private const string Schema = "model.schema.json";

    public NewCommand(Terminal terminal)
        : base("new", "Write a small working model to start from, and the schema by which editors complete it")
    {
        var template = new Argument<string>("TEMPLATE") { Description = string.Join(", ", Names) };
        var output = new Option<string>("--output", "-o")
        {
            HelpName = "FILE",
            Description = "The file to make [default: TEMPLATE.yaml]",
        };
        Add(template);
        Add(output);
        this.AddExamples("new reliability", "new two-stage --output plan.yaml");
        SetAction(flags => Run(terminal, flags.GetRequiredValue(template), flags.GetValue(output)));
    }

    private static int Run(Terminal terminal, string name, string? file)
    {
        const string Advice = "choose another name with --output";
        if (!Names.Contains(name))
            throw new InputException($"unknown template {UserText.Quote(name)}; there are {string.Join(", ", Names)}");
        file ??= $"{name}.yaml";
        if (Path.Exists(file))
            throw new InputException($"this already exists, and was left as it is; {Advice}", new(file));
        UserFiles.RequireWritable(file);
        UserFiles.Write(file, Resource($"{name}.yaml"));
        var schema = Path.Combine(Path.GetDirectoryName(file) ?? "", Schema);
        if (!Path.Exists(schema))
            UserFiles.Write(schema, Resource(Schema));
        terminal.Out.WriteLine(UserText.Printable($"Wrote {file}. Solve it with: compositeopt solve {file}"));
        return ExitCode.Success;
    }

    private static byte[] Resource(string name)
    {
        using var stream = typeof(NewCommand).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
