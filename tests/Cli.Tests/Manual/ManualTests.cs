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

    // A page is followed as a reader would: in order, in one folder. A console block shows the output of the block of
    // commands before it.
    [Theory]
    [MemberData(nameof(PagesWithCommands))]
    public async Task Every_command_runs_and_prints_what_the_page_shows(string page)
    {
        string? printed = null;
        foreach (var (language, text) in Page.Blocks(page))
        {
            if (language == "yaml")
                SaveIfNamed(text);
            else if (language == "sh")
                printed = await RunAsync(text);
            else if (language == "console" && printed is not null)
                ShownOutput.AssertIsPartOf(text, printed);
        }
    }

    [Theory]
    [MemberData(nameof(PagesWithModels))]
    public async Task Every_model_is_solved(string page)
    {
        foreach (var model in Page.Blocks(page, "yaml").Where(block => WholeModel().IsMatch(block)))
        {
            // An example's tables lie beside it.
            var name = FileName().Match(model).Value;
            var file = name.StartsWith("examples/", StringComparison.Ordinal) ? name : "model.yaml";
            workspace.Write(file, model);
            (await workspace.RunAsync($"solve ./{file} --engine local")).Succeeded();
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

    /// <summary>A model whose first line names a file is saved under that name, or must equal that example.</summary>
    private void SaveIfNamed(string model)
    {
        var name = FileName().Match(model).Value;
        if (name.StartsWith("examples/", StringComparison.Ordinal))
            Assert.Equal(File.ReadAllText(workspace[name]).ReplaceLineEndings("\n"), model);
        else if (name != "")
            workspace.Write(name, model);
    }

    /// <summary>
    /// What a script's commands print, or null if none ran. Those that need a cluster are only parsed here, and the
    /// silo's tests run them.
    /// </summary>
    private async Task<string?> RunAsync(string script)
    {
        string? printed = null;
        foreach (Match command in Command().Matches(script.Replace("\\\n", " ", StringComparison.Ordinal)))
        {
            string[] words = [.. CommandLineParser.SplitCommandLine(command.Groups[1].Value)];
            var parsed = Program.Commands(new(TextWriter.Null, TextWriter.Null)).Parse(words);
            Usage.Check(parsed);
            var isJobCommand = parsed.CommandResult.Command is JobCommand or JobsCommand or SubmitCommand
                or DeleteCommand;
            if (isJobCommand || words.Contains("--cluster"))
                continue;
            var run = await workspace.SpawnAsync(words);
            Assert.True(run.Code == 0, $"{command.Value} ended with {run.Code}\n{run.Error}");
            printed += run.Out + run.Error;
        }

        return printed;
    }

    [GeneratedRegex(@"^ *(?:\w+=\S+ +)*(?:\S*/)?compositeopt +([^#|>&\n]+)", RegexOptions.Multiline)]
    private static partial Regex Command();

    [GeneratedRegex(@"(?<=\A# )\S+\.yaml")]
    private static partial Regex FileName();

    [GeneratedRegex("^variables:", RegexOptions.Multiline)]
    private static partial Regex WholeModel();
}
