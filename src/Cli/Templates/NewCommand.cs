using System.CommandLine;
using CompositeOpt.Cli.Output;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Text;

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
        SetAction(flags =>
        {
            var name = flags.GetRequiredValue(template);
            if (!Names.Contains(name))
                throw new InputException($"unknown template {Spelling.Quote(name)}; there are {string.Join(", ", Names)}");
            var file = flags.GetValue(output) ?? $"{name}.yaml";
            if (Path.Exists(file))
                throw new InputException(
                    "this already exists, and was left as it is; choose another name with --output", new(file));
            AtomicFile.RequireWritable(file);
            AtomicFile.Write(file, Resource($"{name}.yaml"));
            if (Path.Combine(Path.GetDirectoryName(file) ?? "", Schema) is var schema && !Path.Exists(schema))
                AtomicFile.Write(schema, Resource(Schema));
            terminal.Out.WriteLine(Spelling.Printable($"Wrote {file}. Solve it with: compositeopt solve {file}"));
            return ExitCode.Success;
        });
    }

    private static byte[] Resource(string name)
    {
        using var stream = typeof(NewCommand).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
