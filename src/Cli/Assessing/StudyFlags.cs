using System.CommandLine;
using CompositeOpt.Cli.Flags;

namespace CompositeOpt.Cli.Assessing;

/// <summary>The options of <c>solve</c> that look further into its answer.</summary>
internal sealed class StudyFlags
{
    private readonly WholeNumberOption validate = new("--validate", least: 2)
    {
        HelpName = "N",
        Description = "Then price the decision on N fresh scenarios",
    };

    private readonly WholeNumberOption replications = new("--replications", least: 2)
    {
        HelpName = "M",
        Description = "Then bound the optimality gap, by solving M more samples",
    };

    private readonly Option<bool> vss = new("--vss") { Description = "Then find the value of the stochastic solution" };
    private readonly Option<bool> evpi = new("--evpi")
    {
        Description = "Then find the expected value of perfect information",
    };

    public StudyFlags(Command command) => command.AddRange([validate, replications, vss, evpi]);

    public StudyOptions Read(ParseResult flags) => new()
    {
        Validate = validate.Read(flags),
        Replications = replications.Read(flags),
        Vss = flags.GetValue(vss),
        Evpi = flags.GetValue(evpi),
    };
}
