using System.CommandLine;
using CompositeOpt.Client.Tooling;

namespace CompositeOpt.Cli.Flags;

/// <summary>An option whose value is a whole number, which may be written as 1e6 or 1_000_000.</summary>
internal sealed class WholeNumberOption(string name, long least) : Option<string>(name)
{
    /// <summary>Beyond this, a double does not hold every whole number.</summary>
    private const long LargestExact = 1L << 53;

    /// <summary>Null if the option is not given.</summary>
    public long? Read(ParseResult flags)
    {
        if (flags.GetValue(this) is not { } text)
            return null;
        if (long.TryParse(text, out var exact) && exact >= least)
            return exact;
        var isNumber = UserText.TryNumber(text, out var value);
        if (isNumber && double.IsInteger(value) && value >= least && value <= LargestExact)
            return (long)value;
        throw new InputException($"{Name} must be a whole number of at least {least}, but is {UserText.Quote(text)}");
    }
}
