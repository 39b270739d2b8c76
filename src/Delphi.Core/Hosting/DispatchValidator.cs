using Microsoft.Extensions.Options;

namespace Delphi.Hosting;

/// <summary>Refuses dispatch settings with which no hint could ever arrive.</summary>
internal sealed class DispatchValidator : IValidateOptions<DelphiOptions>
{
    public ValidateOptionsResult Validate(string? name, DelphiOptions options) => options switch
    {
        { Dispatch.Url: { } url } when !url.IsAbsoluteUri || url.Scheme is not ("http" or "https") =>
            ValidateOptionsResult.Fail("Delphi:Dispatch:Url must be an absolute http or https address."),
        { Dispatch.Url: not null, HintKey: null } =>
            ValidateOptionsResult.Fail("Delphi:Dispatch:Url is set, but there is no key to send with hints. Set Delphi:Dispatch:Key."),
        { ClientOnly: true, Dispatch: { Url: null, Hints: HintTransport.Direct } } =>
            ValidateOptionsResult.Fail("A client-only host cannot drain tenants itself. Set Delphi:Dispatch:Url, or another Delphi:Dispatch:Hints."),
        _ => ValidateOptionsResult.Success,
    };
}
