import numpy as np
from rounding import nearest


def mutation(u, children, model, options):
    count = nearest(options.mutation * len(children))
    for child in np.random.permutation(len(children))[:count] if count else []:
        gene = np.random.randint(children.shape[1])
        variable = model.gene_variable[gene]
        if model.is_discrete[variable]:
            children[child, model.gene_variable == variable] = False
        children[child, gene] = not children[child, gene]
    return children
