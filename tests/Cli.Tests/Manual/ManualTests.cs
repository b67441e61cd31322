using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using CompositeOpt.Cli.Flags;
using CompositeOpt.Cli.Jobs;

namespace CompositeOpt.Cli.Tests.Manual;

public sealed partial class ManualTests : IDisposable
{
    private readonly Workspace workspace = new();

    public ManualTests()
    {
        var examples = Path.Combine(Workspace.Repository, "examples");
        foreach (var file in Directory.GetFiles(examples, "*", SearchOption.AllDirectories))
        {
            var copy = workspace[Path.GetRelativePath(Workspace.Repository, file)];
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }
    }

    public static TheoryData<string> PagesWithCommands => Page.With("sh");

    public static TheoryData<string> PagesWithModels => Page.With("yaml");

    public void Dispose() => workspace.Dispose();

    // A page's commands run in order, in one folder.
    // Those that need a running cluster are only parsed here, and the silo's tests run them.
    [Theory]
    [MemberData(nameof(PagesWithCommands))]
    public async Task Every_command_runs(string page)
    {
        var script = string.Concat(Page.Blocks(page, "sh")).Replace("\\\n", " ", StringComparison.Ordinal);
        foreach (Match command in Command().Matches(script))
        {
            string[] words = [.. CommandLineParser.SplitCommandLine(command.Groups[1].Value)];
            var parsed = Program.Commands(new(TextWriter.Null, TextWriter.Null)).Parse(words);
            Usage.Check(parsed);
            var isJobCommand = parsed.CommandResult.Command is JobCommand or JobsCommand or SubmitCommand;
            if (isJobCommand || words.Contains("--cluster"))
                continue;
            var run = await workspace.SpawnAsync(words);
            Assert.True(run.Code == 0, $"{command.Value} ended with {run.Code}\n{run.Error}");
        }
    }

    [Theory]
    [MemberData(nameof(PagesWithModels))]
    public async Task Every_model_is_solved(string page)
    {
        foreach (var model in Page.Blocks(page, "yaml").Where(block =>
            block.Split('\n').Any(line => line.StartsWith("variables:", StringComparison.Ordinal))))
        {
            workspace.Write("model.yaml", model);
            (await workspace.RunAsync("solve ./model.yaml --engine local")).Succeeded();
        }
    }

    [Fact]
    public async Task Every_command_has_examples_in_its_help_and_they_parse()
    {
        var root = Program.Commands(new(TextWriter.Null, TextWriter.Null));
        foreach (var command in root.Subcommands)
        {
            var examples = (await workspace.RunAsync($"{command.Name} --help")).Succeeded().Out.Split("Examples:");
            Assert.True(examples.Length == 2, $"{command.Name} has no examples");
            Assert.All(Command().Matches(examples[1]), example => Usage.Check(root.Parse(example.Groups[1].Value)));
        }
    }

    [GeneratedRegex(@"^ *(?:\w+=\S+ +)*(?:(?:\S*/)?compositeopt|dotnet run [^\n]*src/Cli[^\n]*? --) +([^#|>&\n]+)",
        RegexOptions.Multiline)]
    private static partial Regex Command();
}
